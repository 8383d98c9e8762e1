import { MapPin, Truck, Wifi } from "lucide-react";
import { Link } from "wouter";
import { listingPath, type SearchResult } from "../api/types";
import { named } from "../categories/labels";
import { specificationSummary } from "../categories/specifications";
import { useCategories } from "../categories/useCategories";
import { Heart } from "../favourites/Heart";
import { t } from "../i18n";
import { distance } from "../i18n/format";
import { Badges } from "../ui/Badges";
import { Picture } from "../ui/Picture";
import { Price } from "../ui/Price";
import { Rating } from "../ui/Rating";
import { highlightParts } from "./highlight";

const marked = (escaped: string) =>
  highlightParts(escaped).map((part, index) => (index % 2 ? <mark key={index}>{part}</mark> : part));

export function ResultCard({ result, onPoint }: { result: SearchResult; onPoint?: (id?: string) => void }) {
  const { highlight, distance_km, reach_km, missing_words } = result;
  const comesToYou = distance_km != null && reach_km != null && distance_km <= reach_km;
  const where = [result.town, distance_km != null && distance(distance_km)].filter(Boolean).join(" · ");
  const summary = specificationSummary(result.specifications, named(useCategories(), result.category));
  return (
    <article className="card" onMouseEnter={() => onPoint?.(result.id)} onMouseLeave={() => onPoint?.()}>
      <Picture of={result} url={result.images?.[0]} />
      <div className="card-body">
        <Badges of={result} />
        <div className="spread">
          <Price of={result} />
          <Rating value={result.rating} count={result.review_count} />
        </div>
        <h3>
          <Link href={listingPath(result)}>{highlight ? marked(highlight.title) : result.title}</Link>
        </h3>
        {summary && <p className="card-text card-attributes">{summary}</p>}
        {result.description && (
          <p className="card-text">{highlight?.description ? marked(highlight.description) : result.description}</p>
        )}
        {result.matched_as && <p className="muted">{t("search.matchedAs", { name: result.matched_as })}</p>}
        {!!missing_words?.length && (
          <p className="missing">
            {t("search.missing")} <s>{missing_words.join(", ")}</s>
          </p>
        )}
        {(comesToYou || result.remote_service) && (
          <p className="reach">
            {comesToYou ? (
              <>
                <Truck />
                {t("badge.comesToYou")}
              </>
            ) : (
              <>
                <Wifi />
                {t("badge.remote")}
              </>
            )}
          </p>
        )}
        <footer className="spread">
          <span className="ellipsis">{result.organization_name ?? result.user_name}</span>
          {where && (
            <span className="distance">
              <MapPin />
              <span className="ellipsis">{where}</span>
            </span>
          )}
        </footer>
      </div>
      <Heart id={result.id} />
    </article>
  );
}
