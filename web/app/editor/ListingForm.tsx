import { useEffect, useRef, useState, type FormEvent, type ReactNode } from "react";
import { Link } from "wouter";
import { ApiError } from "../api/client";
import { useAction } from "../api/hooks";
import { session } from "../api/session";
import type { Content, Listing, ListingType } from "../api/types";
import { t } from "../i18n";
import { PhotoField } from "../photos/PhotoField";
import { usePhotos } from "../photos/usePhotos";
import { Check, Field, text } from "../ui/Form";
import { InputError } from "../ui/InputError";
import { ErrorNote } from "../ui/States";
import { fieldsOf, WITH_OWN_EDITOR, type Section } from "./fields";
import { OrganizationFields } from "./OrganizationFields";
import { hasUnresolvedTown, PlaceEditor, readLocation } from "./PlaceEditor";
import { PlainField } from "./PlainField";
import { ScheduleEditor } from "./ScheduleEditor";
import { fromText } from "./values";

type Errors = Record<string, string>;

const STATUSES = ["active", "draft", "paused", "sold", "suspended"] as const;

function read(type: ListingType, form: FormData, initial: Partial<Listing>) {
  const body: Record<string, unknown> = {
    status: text(form, "status"),
    location_precision: form.has("approximate") ? "approximate" : "exact",
    organization_id: text(form, "organization_id") || undefined,
    site_id: text(form, "site_id") || undefined,
    ...(session.get()?.isAdmin && { verified: form.has("verified"), featured: form.has("featured") }),
  };
  const errors: Errors = {};
  function take(name: string, readValue: () => unknown) {
    try {
      body[name] = readValue();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors[name] = error.message;
    }
  }
  for (const field of fieldsOf(type))
    take(field.name, () => fromText(field, text(form, field.name), initial[field.name]));
  take("location", () => readLocation(form));
  if (hasUnresolvedTown(form)) errors.town = t("invalid.town");
  return { content: body as Content, errors };
}

/** Turns an API error about a field of this form into a message to show under that field, without the field's name. */
function fieldErrorsOf(type: ListingType, error: unknown): Errors | undefined {
  const name = error instanceof ApiError && error.field?.split(/[.[]/)[0];
  if (!name || ![...WITH_OWN_EDITOR, ...fieldsOf(type).map((field) => field.name)].includes(name)) return undefined;
  const rule = (error as ApiError).message.replace(/^`[^`]+` (?=must|needs)/, "").replaceAll("`", "");
  return { [name]: rule.charAt(0).toUpperCase() + rule.slice(1) };
}

interface Props {
  type: ListingType;
  initial: Partial<Listing>;
  submit: string;
  onSave: (content: Content) => Promise<void>;
}

export function ListingForm({ type, initial, submit, onSave }: Props) {
  const isAdmin = session.useValue()?.isAdmin;
  const form = useRef<HTMLFormElement>(null);
  const [schedule, setSchedule] = useState(initial.availability_schedule);
  const [errors, setErrors] = useState<Errors>({});
  const photos = usePhotos(initial.images);
  const saving = useAction();

  useEffect(() => form.current?.querySelector<HTMLElement>("[aria-invalid], [data-invalid]")?.focus(), [errors]);

  function save(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const { content, errors } = read(type, new FormData(event.currentTarget), initial);
    const hasSoundAddress = photos.addAddress();
    setErrors(errors);
    if (Object.keys(errors).length > 0 || !hasSoundAddress) return;
    void saving.run(async () =>
      onSave({ ...content, images: await photos.urls(), availability_schedule: schedule }).catch((error: unknown) => {
        const fieldErrors = fieldErrorsOf(type, error);
        if (!fieldErrors) throw error;
        setErrors(fieldErrors);
      }),
    );
  }

  const section = (name: Section, before?: ReactNode, after?: ReactNode) => (
    <section className="panel fields">
      <h2 className="wide">{t(`editor.${name}`)}</h2>
      {before}
      {fieldsOf(type, name).map((field) => (
        <PlainField key={field.name} field={field} value={initial[field.name]} error={errors[field.name]} />
      ))}
      {after}
    </section>
  );
  // Only an admin suspends a listing or lifts that.
  const statuses = STATUSES.filter(
    (status) => isAdmin || (status === "suspended") === (initial.status === "suspended"),
  );

  return (
    <form ref={form} className="stack" noValidate onSubmit={save}>
      {section("about", null, type !== "community" && <OrganizationFields initial={initial} errors={errors} />)}
      <section className="panel">
        <PhotoField photos={photos} error={errors.images} />
      </section>
      {section("price")}
      {section("reach", <PlaceEditor initial={initial} errors={errors} />)}
      {section(
        "booking",
        null,
        <ScheduleEditor schedule={schedule} error={errors.availability_schedule} onChange={setSchedule} />,
      )}
      {section(
        "more",
        null,
        <>
          <Field label={t("field.status")} error={errors.status}>
            {(control) => (
              <select {...control} name="status" defaultValue={initial.status}>
                {statuses.map((status) => (
                  <option key={status} value={status}>
                    {t(`status.${status}`)}
                  </option>
                ))}
              </select>
            )}
          </Field>
          {isAdmin && (
            <div className="wide row">
              <Check name="verified" label={t("badge.verified")} defaultChecked={initial.verified} />
              <Check name="featured" label={t("badge.featured")} defaultChecked={initial.featured} />
            </div>
          )}
        </>,
      )}
      <div className="form-bar row">
        <button className="button primary" disabled={saving.isBusy}>
          {submit}
        </button>
        <Link className="button" href="/dashboard">
          {t("common.cancel")}
        </Link>
        <ErrorNote error={saving.error} />
      </div>
    </form>
  );
}
