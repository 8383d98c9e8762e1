import { CalendarDays } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { api, ApiError, unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import { session } from "../api/session";
import { listingParams, type Listing } from "../api/types";
import { useIdempotencyKey } from "../api/useIdempotencyKey";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { duration, moment, period, time } from "../i18n/format";
import { DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { InputError } from "../ui/InputError";
import { Failure, Loading } from "../ui/States";
import { toast } from "../ui/Toast";
import { MINUTE_MS, startsByDay } from "./startTimes";

const DAY_MINUTES = 24 * 60;
const LENGTHS = [15, 30, 60, 90, 120, 180, 240, 480, ...[1, 2, 3, 7].map((days) => days * DAY_MINUTES)];
const SHOWN_MS = 14 * DAY_MINUTES * MINUTE_MS;

function RequestForm({
  listing,
  start,
  end,
  onSent,
  onTaken,
}: {
  listing: Listing;
  start: number;
  end: number;
  onSent: () => void;
  onTaken: () => unknown;
}) {
  const idempotencyHeader = useIdempotencyKey();
  async function send(form: FormData) {
    const body = {
      start: new Date(start).toISOString(),
      end: new Date(end).toISOString(),
      message: text(form, "message") || undefined,
    };
    const params = { ...listingParams(listing).params, header: idempotencyHeader(body) };
    await unwrap(api().POST("/listings/{type}/{id}/bookings", { params, body })).catch((error: unknown) => {
      if (!(error instanceof ApiError) || error.status !== 409) throw error;
      if (error.field === "customer") throw new InputError("booking.tooMany");
      onTaken();
      throw new InputError("booking.taken");
    });
    toast(t("booking.sent"));
    onSent();
  }
  if (!session.useValue())
    return (
      <Link className="button primary" href={signInPath()}>
        {t("booking.signIn")}
      </Link>
    );
  return (
    <Form submit={t("booking.send")} onSubmit={send} actions={<strong>{period(start, end)}</strong>}>
      <Field label={t("booking.message")}>
        {(control) => <textarea {...control} name="message" rows={2} maxLength={2000} />}
      </Field>
    </Form>
  );
}

function SlotPicker({ listing, onSent }: { listing: Listing; onSent: () => void }) {
  const [earliest] = useState(() => Date.now() + (listing.min_advance_booking_hours ?? 0) * 60 * MINUTE_MS);
  const [from, setFrom] = useState(earliest);
  const [minutes, setMinutes] = useState(60);
  const [chosenDay, setChosenDay] = useState("");
  const [start, setStart] = useState<number>();
  // Loads twice the period that is shown, so that a long booking can start on its last day.
  const query = { from: new Date(from).toISOString(), to: new Date(from + 2 * SHOWN_MS).toISOString() };
  const { data, error, mutate } = useLoad(["slots", listing.id, query], () =>
    unwrap(api().GET("/listings/{type}/{id}/slots", { params: { ...listingParams(listing).params, query } })),
  );
  const days = startsByDay(data?.results ?? [], minutes, from + SHOWN_MS);
  const day = days.has(chosenDay) ? chosenDay : ([...days.keys()][0] ?? "");

  return (
    <>
      <div className="pair" onChange={() => setStart(undefined)}>
        <Field label={t("booking.length")}>
          {(control) => (
            <select {...control} value={minutes} onChange={({ target }) => setMinutes(Number(target.value))}>
              {LENGTHS.map((length) => (
                <option key={length} value={length}>
                  {duration(length)}
                </option>
              ))}
            </select>
          )}
        </Field>
        <Field label={t("booking.from")}>
          {(control) => (
            <input
              {...control}
              type="date"
              max="2999-12-31"
              onChange={({ target }) => setFrom(Math.max(earliest, Date.parse(`${target.value}T00:00`) || 0))}
            />
          )}
        </Field>
      </div>
      {error ? (
        <Failure error={error} retry={mutate} />
      ) : !data ? (
        <Loading count={2} />
      ) : days.size === 0 ? (
        <p className="note">{t("booking.none")}</p>
      ) : (
        <>
          <fieldset>
            <legend>{t("booking.day")}</legend>
            <div className="days">
              {[...days].map(([name, [first = 0]]) => (
                <button
                  key={name}
                  className="chip"
                  aria-pressed={name === day}
                  onClick={() => {
                    setChosenDay(name);
                    setStart(undefined);
                  }}
                >
                  <small>{moment(first, { weekday: "short" })}</small>{" "}
                  {moment(first, { day: "numeric", month: "short" })}
                </button>
              ))}
            </div>
          </fieldset>
          <fieldset>
            <legend>{t("booking.time")}</legend>
            <div className="times">
              {days.get(day)?.map((at) => (
                <button key={at} className="chip" aria-pressed={at === start} onClick={() => setStart(at)}>
                  {time(at)}
                </button>
              ))}
            </div>
            <small className="muted">
              {t("booking.zone", { zone: Intl.DateTimeFormat().resolvedOptions().timeZone })}
            </small>
          </fieldset>
        </>
      )}
      {start && (
        <RequestForm
          listing={listing}
          start={start}
          end={start + minutes * MINUTE_MS}
          onSent={onSent}
          onTaken={mutate}
        />
      )}
    </>
  );
}

export function BookButton({ listing }: { listing: Listing }) {
  return (
    <DialogButton
      className="button primary"
      label={
        <>
          <CalendarDays />
          {t("booking.open")}
        </>
      }
      title={t("booking.open")}
    >
      {(close) => <SlotPicker listing={listing} onSent={close} />}
    </DialogButton>
  );
}
