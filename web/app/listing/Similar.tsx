import { api, unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import { listingParams, type Listing, type SearchResult } from "../api/types";
import { t } from "../i18n";
import { ResultCard } from "../search/ResultCard";
import { useSearch } from "../search/useSearch";

const SHOWN = 4;

/** The nearest listings in the same subcategory, then in the same category. */
export function Similar({ listing }: { listing: Listing }) {
  const near = listing.location && { ...listing.location, max_distance_km: 50, sort: "distance" as const };
  const inCategory = { ...near, category: [listing.category], limit: SHOWN + 1 };
  const closely = useSearch(listing.subcategory ? { ...inCategory, subcategory: [listing.subcategory] } : null);
  const loosely = useSearch(inCategory);
  const byId = new Map<string, SearchResult>();
  // Distances are hidden: they are measured from this listing, and visitors would take them as from themselves.
  for (const result of [closely, loosely].flatMap(({ data }) => data?.results ?? []))
    byId.set(result.id, { ...result, distance_km: null });
  byId.delete(listing.id);
  return <Shelf title={t("listing.similar")} results={[...byId.values()].slice(0, SHOWN)} />;
}

/** The current offers that match a wanted listing. */
export function Matches({ listing }: { listing: Listing }) {
  const { data } = useLoad(listing.location ? ["matches", listing.id] : null, () =>
    unwrap(api().GET("/listings/{type}/{id}/matches", listingParams(listing))),
  );
  return <Shelf title={t("listing.matches")} results={data?.results ?? []} />;
}

function Shelf({ title, results }: { title: string; results: SearchResult[] }) {
  if (results.length === 0) return null;
  return (
    <section className="similar stack">
      <h2>{title}</h2>
      <div className="cards">
        {results.map((result) => (
          <ResultCard key={result.id} result={result} />
        ))}
      </div>
    </section>
  );
}
