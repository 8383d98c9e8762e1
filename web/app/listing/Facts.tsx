import type { ReactNode } from "react";
import { DAYS, type Listing, type Schedule } from "../api/types";
import { t, translated, type FieldName } from "../i18n";
import { date, dateTime, distance, duration, money, number, weekday } from "../i18n/format";
import { webUrl } from "../ui/links";

export function OutsideLink({ href, children }: { href?: string; children: ReactNode }) {
  return href ? (
    <a href={href} target="_blank" rel="noopener noreferrer nofollow ugc">
      {children}
    </a>
  ) : (
    children
  );
}

function FactList({ facts }: { facts: [label: string, value: ReactNode][] }) {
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

function factsOf(listing: Listing) {
  function fact<Name extends keyof Listing & FieldName>(
    name: Name,
    show: (value: NonNullable<Listing[Name]>) => ReactNode = String,
  ): [string, ReactNode][] {
    const value = listing[name];
    return value == null || (Array.isArray(value) && value.length === 0)
      ? []
      : [[t(`field.${name as FieldName}`), show(value)]];
  }
  const words = (name: "condition" | "listing_type" | "price_type" | "availability_status") =>
    fact(name, (value) => translated(name, value));
  const flag = (value: boolean) => t(value ? "common.yes" : "common.no");
  const amount = (value: number) => money(value, listing.currency ?? "EUR");
  const per = (unit: string) => translated("per", unit);
  return [
    words("listing_type"),
    words("condition"),
    fact("brand"),
    fact("model"),
    fact("service_type"),
    words("availability_status"),
    fact("quantity_available", number),
    words("price_type"),
    fact("price_unit", per),
    fact("rate", amount),
    fact("rate_type", per),
    fact("negotiable", flag),
    fact("pickup_available", flag),
    fact("delivery_available", flag),
    fact("delivery_radius_km", distance),
    fact("delivery_cost", amount),
    fact("on_site_service", flag),
    fact("remote_service", flag),
    fact("service_radius_km", distance),
    fact("booking_required", flag),
    fact("min_advance_booking_hours", (hours) => duration(hours * 60)),
    fact("duration_estimate"),
    fact("requirements"),
    fact("certifications", (names) => names.join(", ")),
    fact("portfolio_urls", (urls) =>
      urls.map((url, index) => (
        <div key={index}>
          <OutsideLink href={webUrl(url)}>{url}</OutsideLink>
        </div>
      )),
    ),
    fact("search_keywords", (keywords) => keywords.join(", ")),
    fact("external_id"),
    fact("expires_at", dateTime),
    fact("created_at", date),
    listing.version > 1 ? fact("updated_at", date) : [],
  ].flat();
}

function OpeningHours({ schedule }: { schedule: Schedule }) {
  const hoursOn = (day: string) =>
    schedule.weekly
      ?.filter((opening) => opening.day === day)
      .map(({ from, to }) => `${from}–${to}`)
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
  const specifications = Object.entries(listing.specifications ?? {});
  return (
    <>
      <section>
        <h2>{t("listing.details")}</h2>
        <FactList facts={factsOf(listing)} />
      </section>
      {specifications.length > 0 && (
        <section>
          <h2>{t("field.specifications")}</h2>
          <FactList
            facts={specifications.map(([name, value]) => [
              name,
              typeof value === "string" ? value : JSON.stringify(value),
            ])}
          />
        </section>
      )}
      {listing.availability_schedule && <OpeningHours schedule={listing.availability_schedule} />}
    </>
  );
}
