import { LISTING_TYPES, type SearchPage, type Understood } from "../api/types";
import { t } from "../i18n";
import { number } from "../i18n/format";
import { hasCentre, usePlaceState, useSearchState } from "./query";

export function TypeTabs({ page }: { page?: SearchPage }) {
  const { params, change } = useSearchState();
  const counts = page && (page.facets?.type ?? []);
  return (
    <div className="tabs" role="group" aria-label={t("search.types")}>
      {[null, ...LISTING_TYPES].map((type) => {
        const count = counts?.reduce((sum, facet) => sum + (!type || facet.value === type ? facet.count : 0), 0);
        return (
          <button key={type} aria-pressed={params.get("type") === type} onClick={() => change({ type })}>
            {t(`types.${type ?? "all"}`)} {count !== undefined && <small>{number(count)}</small>}
          </button>
        );
      })}
    </div>
  );
}

export function SortSelect({ understood }: { understood?: Understood | null }) {
  const { params, change } = usePlaceState(understood);
  const usual = params.get("q") ? "relevance" : "featured";
  const sorts = [
    usual,
    ...(hasCentre(params) ? (["distance"] as const) : []),
    "newest",
    "price_asc",
    "price_desc",
    "rating",
  ] as const;
  return (
    <select
      className="chip plain"
      aria-label={t("sort.label")}
      value={params.get("sort") ?? usual}
      onChange={({ target }) => change({ sort: target.value === usual ? null : target.value })}
    >
      {sorts.map((sort) => (
        <option key={sort} value={sort}>
          {t(`sort.${sort}`)}
        </option>
      ))}
    </select>
  );
}
