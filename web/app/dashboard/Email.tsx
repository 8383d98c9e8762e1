import { MailX } from "lucide-react";
import { useState } from "react";
import { api, ApiError, unwrap } from "../api/client";
import { useAction, useLoad } from "../api/hooks";
import type { Schemas } from "../api/types";
import { LANGUAGES, t, wording } from "../i18n";
import { Check, Field, Form, text } from "../ui/Form";
import { InputError } from "../ui/InputError";
import { Empty, ErrorNote, Failure, Loading } from "../ui/States";
import { toast } from "../ui/Toast";

type Settings = Schemas["EmailSettings"];

interface SectionProps {
  settings: Settings;
  onChange: () => Promise<unknown>;
}

const MAIL_LANGUAGES: Schemas["MailLanguage"][] = ["en", "de", "ru"];
// A control named "matches" would hide the form's method of that name.
const MATCHES_FIELD = "match_mails";
const MATCH_CHOICES: Schemas["MatchMails"][] = ["instant", "daily", "off"];
const SWITCHES = ["messages", "bookings", "reviews", "invitations", "price_drops"] as const;

/** The link is often followed in another tab or on another device. */
const CONFIRMATION_POLL_MS = 5000;

function translateRefusal(error: unknown): never {
  if (error instanceof ApiError && error.status === 429) throw new InputError("email.tooManyLinks");
  if (error instanceof ApiError && error.field === "address")
    throw new InputError(error.status === 409 ? "email.barred" : "email.invalid");
  throw error;
}

function Address({ settings, onChange }: SectionProps) {
  const { address, status } = settings;
  const removal = useAction();
  async function save(form: FormData) {
    // A first address starts from this browser's language and time zone.
    const defaults = !address && {
      language: MAIL_LANGUAGES.find((code) => code === wording.get().language),
      time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    };
    const body = { address: text(form, "address"), ...defaults };
    const saved = await unwrap(api().PUT("/me/email", { body })).catch(translateRefusal);
    await onChange();
    toast(t(saved.status === "confirmed" ? "common.saved" : "email.linkSent"));
  }
  const remove = () => removal.run(() => unwrap(api().DELETE("/me/email")).then(onChange));
  return (
    <section className="panel stack">
      {address && status && (
        <p className={status === "bounced" || status === "complained" ? "note danger" : "note"} role="status">
          {t(`email.status.${status}`, { address })}
        </p>
      )}
      <Form
        submit={t(status === "unconfirmed" ? "email.sendAgain" : "email.saveAddress")}
        onSubmit={save}
        actions={
          address && (
            <button type="button" className="button" disabled={removal.isBusy} onClick={remove}>
              {t("email.remove")}
            </button>
          )
        }
      >
        <Field label={t("email.address")} hint={t("email.private")}>
          {(control) => (
            <input
              {...control}
              key={address}
              name="address"
              type="email"
              autoComplete="email"
              maxLength={254}
              defaultValue={address ?? settings.vouched_address ?? ""}
              required
            />
          )}
        </Field>
      </Form>
      <ErrorNote error={removal.error} />
    </section>
  );
}

function Choices({ settings, onChange }: SectionProps) {
  async function save(form: FormData) {
    const body = {
      ...Object.fromEntries(SWITCHES.map((name) => [name, form.has(name)])),
      matches: MATCH_CHOICES.find((choice) => choice === form.get(MATCHES_FIELD)),
      language: MAIL_LANGUAGES.find((code) => code === form.get("language")),
      time_zone: text(form, "time_zone"),
    };
    await unwrap(api().PATCH("/me/email", { body }));
    await onChange();
    toast(t("common.saved"));
  }
  const zones = [...new Set([settings.time_zone, ...Intl.supportedValuesOf("timeZone")])];
  return (
    <section className="panel stack">
      <h2>{t("email.choices")}</h2>
      <Form submit={t("email.saveChoices")} onSubmit={save}>
        {SWITCHES.map((name) => (
          <Check key={name} name={name} label={t(`email.kind.${name}`)} defaultChecked={settings[name]} />
        ))}
        <Select
          name={MATCHES_FIELD}
          label={t("email.kind.matches")}
          value={settings.matches}
          options={MATCH_CHOICES.map((choice) => [choice, t(`email.matches.${choice}`)])}
        />
        <Select
          name="language"
          label={t("email.language")}
          value={settings.language}
          options={MAIL_LANGUAGES.map((code) => [code, LANGUAGES[code]?.name ?? code])}
        />
        <Select
          name="time_zone"
          label={t("schedule.timezone")}
          value={settings.time_zone}
          options={zones.map((zone) => [zone, zone])}
        />
      </Form>
    </section>
  );
}

interface SelectProps {
  name: string;
  label: string;
  value: string;
  options: [value: string, label: string][];
}

function Select({ name, label, value, options }: SelectProps) {
  return (
    <Field label={label}>
      {(control) => (
        <select {...control} name={name} defaultValue={value}>
          {options.map(([option, optionLabel]) => (
            <option key={option} value={option}>
              {optionLabel}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

function Sections() {
  const [isUnconfirmed, setUnconfirmed] = useState(false);
  const { data, error, mutate } = useLoad(["email"], () => unwrap(api().GET("/me/email")), {
    refreshInterval: isUnconfirmed ? CONFIRMATION_POLL_MS : 0,
    onSuccess: ({ status }) => setUnconfirmed(status === "unconfirmed"),
  });
  if (!data) return error ? <Failure error={error} retry={mutate} /> : <Loading />;
  if (!data.available && !data.address) return <Empty icon={MailX} title={t("email.unavailable")} />;
  return (
    <>
      {!data.available && <p className="note">{t("email.unavailable")}</p>}
      <Address settings={data} onChange={() => mutate()} />
      {/* The key resets the form when an unsubscribe link has changed the settings. */}
      {data.address && (
        <Choices key={JSON.stringify({ ...data, status: 0 })} settings={data} onChange={() => mutate()} />
      )}
    </>
  );
}

export function Email() {
  return (
    <>
      <h1>{t("nav.email")}</h1>
      <Sections />
    </>
  );
}
