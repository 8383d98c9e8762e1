import { DAYS } from "../api/types";
import { wording } from ".";

const KM_PER_MILE = 1.609344;
const locale = () => wording.get().locale;

export function money(amount: number, currency: string) {
  const digits = Number.isInteger(amount) ? 0 : 2;
  return amount.toLocaleString(locale(), {
    style: "currency",
    currency,
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    currencyDisplay: currency === "RUB" ? "narrowSymbol" : "symbol",
  });
}

export const usesMiles = () => /-(US|GB)$/i.test(locale());

export function distance(km: number) {
  const inUnit = (amount: number, unit: string) =>
    amount.toLocaleString(locale(), { style: "unit", unit, maximumFractionDigits: amount < 10 ? 1 : 0 });
  if (usesMiles()) return inUnit(km / KM_PER_MILE, "mile");
  return km < 0.995 ? inUnit(Math.round(km * 100) * 10, "meter") : inUnit(km, "kilometer");
}

/** Round distances in the local unit, as kilometres. */
export const roundRadii = () =>
  [1, 2, 5, 10, 25, 50, 100].map((n) => (usesMiles() ? +(n * KM_PER_MILE).toFixed(2) : n));

export const number = (value: number, digits = 0) =>
  value.toLocaleString(locale(), { minimumFractionDigits: digits, maximumFractionDigits: digits });

type Moment = string | number | Date;
export const moment = (at: Moment, options: Intl.DateTimeFormatOptions) =>
  new Date(at).toLocaleString(locale(), options);
export const date = (at: Moment) => moment(at, { dateStyle: "medium" });
export const time = (at: Moment) => moment(at, { timeStyle: "short" });
export const dateTime = (at: Moment) => moment(at, { dateStyle: "medium", timeStyle: "short" });

export function period(start: Moment, end: Moment) {
  const format = new Intl.DateTimeFormat(locale(), {
    weekday: "short",
    day: "numeric",
    month: "short",
    hour: "numeric",
    minute: "2-digit",
  });
  return format.formatRange(new Date(start), new Date(end));
}

export function duration(minutes: number) {
  const inUnit = (amount: number, unit: string) =>
    amount.toLocaleString(locale(), { style: "unit", unit, unitDisplay: "long" });
  if (minutes % 1440 === 0) return inUnit(minutes / 1440, "day");
  return minutes % 60 === 0 ? inUnit(minutes / 60, "hour") : inUnit(minutes, "minute");
}

/** 1 January 2024 was a Monday. */
export const weekday = (day: (typeof DAYS)[number]) =>
  moment(new Date(2024, 0, 1 + DAYS.indexOf(day)), { weekday: "long" });
