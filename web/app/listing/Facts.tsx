import type { ReactNode } from "react";
import { DAYS, type Listing, type Schedule } from "../api/types";
import { named } from "../categories/labels";
import { specificationFacts } from "../categories/specifications";
import { useCategories } from "../categories/useCategories";
import { fieldsOf, type FieldSpec } from "../editor/fields";
import { toText } from "../editor/values";
import { t, translated, wording } from "../i18n";
import { date, dateTime, distance, duration, money, weekday } from "../i18n/format";
import { pictureUrl } from "../photos/sources";
import { closesNextDay } from "./openingHours";

export function OutsideLink({ href, children }: { href?: string; children: ReactNode }) {
  return href ? (
    <a href={href} target="_blank" rel="noopener noreferrer nofollow ugc">
      {children}
    </a>
  ) : (
    children
  );
}

type Fact = [label: string, value: ReactNode];

function FactList({ facts }: { facts: Fact[] }) {
  return (
    <dl className="facts">
      {facts.map(([label, value], index) => (
        <div key={index}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** The form's fields that other parts of the listing's page show. */
const SHOWN_ELSEWHERE: (keyof Listing)[] = [
  "title",
  "description",
  "category",
  "subcategory",
  "contact",
  "price",
  "currency",
  "tags",
  "specifications",
];

/** A field's value for reading. The form's description of the field says what kind of value it is. */
function display({ name, kind, usual, unit }: FieldSpec, listing: Listing): ReactNode {
  const value: unknown = listing[name];
  if (value == null) return null;
  if (Array.isArray(value)) {
    if (value.length === 0) return null;
    if (kind !== "urls") return value.join(", ");
    return value.map((url: string, index) => (
      <div key={index}>
        <OutsideLink href={pictureUrl(url, "full")}>{url}</OutsideLink>
      </div>
    ));
  }
  if (kind === "flag") return t(value ? "common.yes" : "common.no");
  if (kind === "money") return money(Number(value), listing.currency ?? "EUR");
  if (kind === "moment") return dateTime(String(value));
  if (unit === "km") return distance(Number(value));
  if (unit === "hours") return duration(Number(value) * 60);
  if (typeof value === "number") return value.toLocaleString(wording.get().locale);
  if (name === "price_unit") return translated("per", String(value));
  return toText({ name, kind, usual }, value);
}

function factsOf(listing: Listing) {
  const facts = fieldsOf(listing.type)
    .filter((field) => !SHOWN_ELSEWHERE.includes(field.name))
    .map((field): Fact => [t(`field.${field.name}`), display(field, listing)])
    .filter(([, value]) => value !== null);
  facts.push([t("field.created_at"), date(listing.created_at)]);
  if (listing.version > 1) facts.push([t("field.updated_at"), date(listing.updated_at)]);
  return facts;
}

function OpeningHours({ schedule }: { schedule: Schedule }) {
  const hoursOn = (day: string) =>
    schedule.weekly
      ?.filter((opening) => opening.day === day)
      .map((opening) => {
        const hours = `${opening.from}–${opening.to}`;
        return closesNextDay(opening) ? t("schedule.overnight", { hours }) : hours;
      })
      .join(", ");
  const facts = DAYS.map((day): [string, string] => [weekday(day), hoursOn(day) || t("schedule.closed")]);
  facts.push([t("schedule.timezone"), schedule.timezone]);
  if (schedule.closed?.length)
    facts.push([t("schedule.closedOn"), schedule.closed.map((day) => date(`${day}T12:00`)).join("; ")]);
  return (
    <section>
      <h2>{t("field.availability_schedule")}</h2>
      <FactList facts={facts} />
    </section>
  );
}

export function Facts({ listing }: { listing: Listing }) {
  const specifications = specificationFacts(listing.specifications, named(useCategories(), listing.category));
  return (
    <>
      {specifications.length > 0 && (
        <section>
          <h2>{t("field.specifications")}</h2>
          <FactList facts={specifications} />
        </section>
      )}
      <section>
        <h2>{t("listing.details")}</h2>
        <FactList facts={factsOf(listing)} />
      </section>
      {listing.availability_schedule && <OpeningHours schedule={listing.availability_schedule} />}
    </>
  );
}
