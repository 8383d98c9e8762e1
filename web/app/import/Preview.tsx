import type { Content, ListingType, Schemas } from "../api/types";
import { t } from "../i18n";
import { StatusBadge } from "../ui/Badges";
import { Picture } from "../ui/Picture";
import { Price } from "../ui/Price";
import { faultText } from "./rejects";
import type { Conversion } from "./requests";

const SHOWN = 5;

function ListingRow({ listing }: { listing: Content & { type: ListingType } }) {
  return (
    <li>
      <Picture of={listing} url={listing.images?.[0]} />
      <div className="grow">
        <span className="title">{listing.title}</span>
        <div className="row tight">
          <StatusBadge status={listing.status ?? "active"} />
          <Price of={{ currency: "EUR", ...listing }} />
          <small className="muted">{[listing.category, listing.subcategory].filter(Boolean).join(" › ")}</small>
        </div>
        {listing.description && <small className="muted ellipsis">{listing.description}</small>}
      </div>
    </li>
  );
}

/** The first of `count` faults. */
export function Faults({ faults, count }: { faults: Schemas["ImportFault"][]; count: number }) {
  return (
    <ul className="import-remarks">
      {faults.slice(0, SHOWN).map((fault, index) => (
        <li key={index}>{faultText(fault)}</li>
      ))}
      {count > SHOWN && <li>{t("import.andMore", { count: count - SHOWN })}</li>}
    </ul>
  );
}

/** The first rows as listings, and what the whole file has that will be refused or changed. */
export function Preview({ page }: { page: Conversion }) {
  const listings = page.items.flatMap(({ listing }) => (listing ? [listing as Content & { type: ListingType }] : []));
  return (
    <section className="stack" aria-label={t("import.preview")}>
      <h2>{t("import.preview")}</h2>
      {listings.length > 0 && (
        <ul className="rows">
          {listings.slice(0, SHOWN).map((listing, index) => (
            <ListingRow key={index} listing={listing} />
          ))}
        </ul>
      )}
      {page.fault_count > 0 && (
        <div className="note danger">
          <strong>{t("import.willRefuse", { count: page.fault_count })}</strong>
          <Faults faults={page.faults} count={page.fault_count} />
        </div>
      )}
      {page.notes.length > 0 && (
        <div className="note">
          <strong>{t("import.notes")}</strong>
          <ul className="import-remarks">
            {page.notes.map(({ text, line, count }, index) => (
              <li key={index}>
                {faultText({ line, cause: text })}
                {count > 1 && ` (${t("import.andMore", { count: count - 1 })})`}
              </li>
            ))}
          </ul>
        </div>
      )}
    </section>
  );
}
