import { ChevronLeft, ChevronRight, SearchX } from "lucide-react";
import { Link } from "wouter";
import type { SearchPage } from "../api/types";
import { t } from "../i18n";
import { distance } from "../i18n/format";
import { Empty } from "../ui/States";
import {
  ANYWHERE,
  centreOf,
  hasCentre,
  changed,
  cleared,
  filterNames,
  PAGE_SIZE,
  spelledOut,
  usePlaceState,
  useSearchState,
} from "./query";
import { ResultCard } from "./ResultCard";
import { SaveSearchButton } from "./SaveSearch";

/** The API's `page` parameter reaches only this many results. */
const MOST_PAGED = 10_000;

function DidYouMean({ did_you_mean, understood }: SearchPage) {
  const { change } = useSearchState();
  if (!did_you_mean) return null;
  return (
    <button className="button" onClick={() => change({ ...spelledOut(understood), q: did_you_mean })}>
      {t("search.didYouMean", { query: did_you_mean })}
    </button>
  );
}

function NoResults({ page, onSave }: { page: SearchPage; onSave: () => void }) {
  const { further_out, understood } = page;
  const { params, change } = useSearchState();
  const placeState = usePlaceState(understood);
  const words = (understood ? understood.q : params.get("q")) ?? "";
  // A wanted listing is matched with offers around its place.
  const centre = page.place?.location ?? centreOf(placeState.params);
  const wanted = new URLSearchParams({
    listing_type: "wanted",
    title: words,
    ...(centre && { lat: `${centre.lat}`, lng: `${centre.lng}` }),
  });
  const narrowing = ["type", ...filterNames(params), "page"] as const;
  return (
    <Empty icon={SearchX} title={t("search.none")} text={t("search.noneText")}>
      <DidYouMean {...page} />
      {further_out && (
        <button
          className="button primary"
          onClick={() => change({ ...spelledOut(understood), max_distance_km: further_out.max_distance_km })}
        >
          {t("search.furtherOut", { count: further_out.total, distance: distance(further_out.max_distance_km) })}
        </button>
      )}
      {narrowing.some((name) => params.has(name)) && (
        <button className="button" onClick={() => change(cleared(narrowing))}>
          {t("filters.clear")}
        </button>
      )}
      {(hasCentre(placeState.params) || params.has("bbox")) && (
        <button className="button" onClick={() => placeState.change(ANYWHERE)}>
          {t("place.anywhere")}
        </button>
      )}
      {params.size > 0 && <SaveSearchButton onClick={onSave} isProminent />}
      <Link className="button" href={`/dashboard/new/community?${wanted}`}>
        {t("search.postWanted")}
      </Link>
    </Empty>
  );
}

function Pager({ page, total }: SearchPage) {
  const { params } = useSearchState();
  const last = Math.min(Math.ceil(total / PAGE_SIZE), Math.floor(MOST_PAGED / PAGE_SIZE));
  const to = (target: number) => ({
    className: "button",
    href: `/?${changed(params, { page: target > 1 ? target : null })}`,
    onClick: () => scrollTo(0, 0),
  });
  if (last < 2) return null;
  return (
    <nav className="pager" aria-label={t("pages.label")}>
      {page > 1 && (
        <Link {...to(page - 1)}>
          <ChevronLeft />
          {t("pages.previous")}
        </Link>
      )}
      <span className="muted">{t("pages.position", { page, last })}</span>
      {page < last && (
        <Link {...to(page + 1)}>
          {t("pages.next")}
          <ChevronRight />
        </Link>
      )}
    </nav>
  );
}

interface Props {
  page: SearchPage;
  onPoint: (id?: string) => void;
  onSave: () => void;
}

export function Results({ page, onPoint, onSave }: Props) {
  const { params } = useSearchState();
  const currencies = new Set(page.results.filter(({ price }) => price).map(({ currency }) => currency));
  const isByCurrency = !!params.get("sort")?.startsWith("price_") && currencies.size > 1;
  const whole = page.results.filter((result) => !result.missing_words?.length);
  const partial = page.results.filter((result) => result.missing_words?.length);
  const cards = (results: SearchPage["results"]) =>
    results.length > 0 && (
      <div className="cards">
        {results.map((result) => (
          <ResultCard key={result.id} result={result} onPoint={onPoint} />
        ))}
      </div>
    );
  if (page.results.length === 0) return <NoResults page={page} onSave={onSave} />;
  return (
    <>
      {page.corrected_query && <p className="note">{t("search.corrected", { query: page.corrected_query })}</p>}
      {page.did_you_mean && (
        <p>
          <DidYouMean {...page} />
        </p>
      )}
      {isByCurrency && <p className="note">{t("sort.byCurrency")}</p>}
      {cards(whole)}
      {partial.length > 0 && (
        <p className="note">{t(whole.length > 0 ? "search.partialFollow" : "search.partialOnly")}</p>
      )}
      {cards(partial)}
      <Pager {...page} />
    </>
  );
}
