import { List, Map as MapIcon } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { Link } from "wouter";
import { categoryLabel } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t } from "../i18n";
import { iconFor } from "../ui/artwork";
import { ErrorBoundary } from "../ui/ErrorBoundary";
import { Failure, Loading } from "../ui/States";
import { useMedia } from "../ui/useMedia";
import { AttributeShortcuts } from "./AttributeFilters";
import { attributesInScope } from "./attributeScope";
import { ActiveFilters, FACET_NAMES, FiltersButton } from "./Filters";
import { PlaceControls } from "./PlaceControls";
import { apiQuery, PAGE_SIZE, useSearchState } from "./query";
import { Results } from "./Results";
import { SaveSearchButton, SaveSearchDialog } from "./SaveSearch";
import { SearchBox } from "./SearchBox";
import { SortSelect, TypeTabs } from "./Toolbar";
import { UnderstoodChips } from "./Understood";
import { useSearch } from "./useSearch";

const ResultsMap = lazy(() => import("./ResultsMap"));

export function SearchPage() {
  const { params, change } = useSearchState();
  const query = apiQuery(params);
  const { data: page, error, isLoading, mutate } = useSearch({ ...query, limit: PAGE_SIZE, facets: FACET_NAMES });
  // While a search loads, the page on show answers other words.
  const understood = isLoading || error ? undefined : page?.understood;
  const isEmpty = !error && page?.results.length === 0;
  const categories = useCategories();
  const attributes = attributesInScope(categories, params, page);
  const isWide = useMedia("(min-width: 1000px)");
  const [prefersMap, setPrefersMap] = useState(false);
  const [isPicking, setPicking] = useState(false);
  const [isSaving, setSaving] = useState(false);
  const [pointedId, setPointedId] = useState<string>();
  const isHome = Object.keys(query).length === 0;
  const showsOnlyMap = !isWide && (prefersMap || isPicking);

  return (
    <>
      <title>{query.q ? `${query.q} · Nearby` : "Nearby"}</title>
      <section className={isHome && !showsOnlyMap ? "hero home" : "hero"}>
        <h1>{t("home.title")}</h1>
        <p>{t("home.text")}</p>
        <SearchBox town={page?.place} understood={understood} />
        <div className="shortcuts">
          {isHome &&
            page?.facets?.category?.slice(0, 7).map(({ value }) => {
              const Icon = iconFor(value);
              return (
                <button key={value} onClick={() => change({ category: value })}>
                  {Icon && <Icon />}
                  {categoryLabel(categories, value)}
                </button>
              );
            })}
        </div>
      </section>
      <div className="toolbar">
        <TypeTabs page={page} />
        <div className="chips">
          <FiltersButton page={page} understood={understood} attributes={attributes} />
          <PlaceControls understood={understood} onPick={() => setPicking(true)} />
          <ActiveFilters />
          {understood && <UnderstoodChips understood={understood} />}
        </div>
      </div>
      <div className="split">
        <section className="results stack" aria-label={t("search.results")} aria-busy={isLoading} hidden={showsOnlyMap}>
          <div className="spread wrap">
            <h2 aria-live="polite">
              {page && !error ? t("search.total", { count: page.total }) : t("search.results")}
            </h2>
            <div className="row tight">
              <SortSelect understood={understood} />
              {!isHome && !isEmpty && <SaveSearchButton onClick={() => setSaving(true)} />}
            </div>
          </div>
          <AttributeShortcuts attributes={attributes} page={page} />
          {error ? (
            <Failure error={error} retry={mutate}>
              {!isHome && (
                <Link className="button" href="/">
                  {t("search.startOver")}
                </Link>
              )}
            </Failure>
          ) : page ? (
            <Results page={page} onPoint={setPointedId} onSave={() => setSaving(true)} />
          ) : (
            <Loading className="cards" count={6} />
          )}
        </section>
        {(isWide || showsOnlyMap) && (
          <section className="map-pane" aria-label={t("map.title")}>
            {/* The map's code is fetched only once the results are in. */}
            {!!(page ?? error) && (
              <ErrorBoundary>
                <Suspense>
                  <ResultsMap
                    listed={page?.results}
                    understood={understood}
                    pointedId={pointedId}
                    isPicking={isPicking}
                    onPicked={() => setPicking(false)}
                  />
                </Suspense>
              </ErrorBoundary>
            )}
          </section>
        )}
      </div>
      {isSaving && <SaveSearchDialog understood={understood} onClose={() => setSaving(false)} />}
      {!isWide && (
        <button
          className="button view-switch"
          onClick={() => {
            setPrefersMap(!showsOnlyMap);
            setPicking(false);
            scrollTo(0, 0);
          }}
        >
          {showsOnlyMap ? (
            <>
              <List />
              {t("map.showList")}
            </>
          ) : (
            <>
              <MapIcon />
              {t("map.title")}
            </>
          )}
        </button>
      )}
    </>
  );
}
