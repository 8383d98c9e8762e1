import { Plus, X } from "lucide-react";
import { DAYS, type Schedule, type Schemas } from "../api/types";
import { t } from "../i18n";
import { date, weekday } from "../i18n/format";
import { closesNextDay } from "../listing/openingHours";
import { Check, Field } from "../ui/Form";

type Opening = Schemas["Opening"];

const officeHours = (day: Opening["day"]): Opening => ({ day, from: "09:00", to: "17:00" });
const usualWeek = (): Schedule => ({
  timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  weekly: DAYS.slice(0, 5).map(officeHours),
});

function OpeningRow({ opening, onChange }: { opening: Opening; onChange: (opening?: Opening) => void }) {
  // A time input has no 24:00, so closing at 00:00 stands for it.
  return (
    <div className="opening" role="group" aria-label={weekday(opening.day)}>
      <select
        aria-label={t("booking.day")}
        value={opening.day}
        onChange={({ target }) => onChange({ ...opening, day: target.value as Opening["day"] })}
      >
        {DAYS.map((day) => (
          <option key={day} value={day}>
            {weekday(day)}
          </option>
        ))}
      </select>
      <input
        type="time"
        aria-label={t("schedule.from")}
        value={opening.from}
        onChange={({ target }) => onChange({ ...opening, from: target.value })}
      />
      <input
        type="time"
        aria-label={t("schedule.to")}
        value={opening.to.replace("24:00", "00:00")}
        onChange={({ target }) => onChange({ ...opening, to: target.value.replace("00:00", "24:00") })}
      />
      <button type="button" className="button icon quiet" aria-label={t("common.remove")} onClick={() => onChange()}>
        <X />
      </button>
      {closesNextDay(opening) && <small className="muted">{t("schedule.closesNextDay")}</small>}
    </div>
  );
}

function Hours({ schedule, onChange }: { schedule: Schedule; onChange: (schedule: Schedule) => void }) {
  const { weekly = [], closed = [] } = schedule;
  const replace = (index: number, opening?: Opening) =>
    onChange({ ...schedule, weekly: weekly.flatMap((old, at) => (at === index ? (opening ?? []) : old)) });
  const nextDay = DAYS.find((day) => !weekly.some((opening) => opening.day === day)) ?? "mon";
  const closeOn = (input: HTMLInputElement) => {
    if (input.value) onChange({ ...schedule, closed: [...new Set([...closed, input.value])].sort() });
    input.value = "";
  };
  return (
    <>
      {weekly.map((opening, index) => (
        <OpeningRow key={index} opening={opening} onChange={(next) => replace(index, next)} />
      ))}
      <div className="row">
        <button
          type="button"
          className="button small"
          onClick={() => onChange({ ...schedule, weekly: [...weekly, officeHours(nextDay)] })}
        >
          <Plus />
          {t("schedule.add")}
        </button>
      </div>
      <div className="fields">
        <Field label={t("schedule.timezone")}>
          {(control) => (
            <select
              {...control}
              value={schedule.timezone}
              onChange={({ target }) => onChange({ ...schedule, timezone: target.value })}
            >
              {[...new Set([schedule.timezone, ...Intl.supportedValuesOf("timeZone")])].map((zone) => (
                <option key={zone}>{zone}</option>
              ))}
            </select>
          )}
        </Field>
        <Field label={t("schedule.closedOn")}>
          {(control) => <input {...control} type="date" onBlur={({ target }) => closeOn(target)} />}
        </Field>
      </div>
      <div className="row tight">
        {closed.map((day) => (
          <button
            key={day}
            type="button"
            className="chip on"
            aria-label={t("filters.remove", { filter: date(`${day}T12:00`) })}
            onClick={() => onChange({ ...schedule, closed: closed.filter((other) => other !== day) })}
          >
            {date(`${day}T12:00`)}
            <X />
          </button>
        ))}
      </div>
    </>
  );
}

export function ScheduleEditor({
  schedule,
  error,
  onChange,
}: {
  schedule?: Schedule | null;
  error?: string;
  onChange: (schedule?: Schedule) => void;
}) {
  return (
    <div className="wide stack">
      <Check
        label={t("schedule.has")}
        checked={!!schedule}
        onChange={({ target }) => onChange(target.checked ? usualWeek() : undefined)}
      />
      {error && (
        <p className="field-error" role="alert" tabIndex={-1} data-invalid>
          {error}
        </p>
      )}
      {schedule && <Hours schedule={schedule} onChange={onChange} />}
    </div>
  );
}
