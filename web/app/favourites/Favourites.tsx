import { Heart } from "lucide-react";
import { api, unwrap } from "../api/client";
import { usePages } from "../api/hooks";
import { t } from "../i18n";
import { ResultCard } from "../search/ResultCard";
import { Empty, ErrorNote, Failure, Loading } from "../ui/States";

/** A card whose heart is cleared stays until the next visit, so that a slip can be undone. */
function Cards() {
  const pages = usePages("favourites", (cursor) =>
    unwrap(api().GET("/me/favourites", { params: { query: { cursor } } })),
  );
  if (!pages.items) return pages.error ? <Failure error={pages.error} retry={pages.reload} /> : <Loading />;
  if (pages.items.length === 0 && !pages.loadMore)
    return <Empty icon={Heart} title={t("favourites.none")} text={t("favourites.explain")} />;
  return (
    <>
      <h2>{t("favourites.latest")}</h2>
      <div className="cards">
        {pages.items.map((card) => (
          <ResultCard key={card.id} result={card} />
        ))}
      </div>
      <ErrorNote error={pages.error} />
      {pages.loadMore && (
        <button className="button" onClick={pages.loadMore}>
          {t("common.more")}
        </button>
      )}
    </>
  );
}

export function Favourites() {
  return (
    <>
      <h1>{t("nav.favourites")}</h1>
      <Cards />
    </>
  );
}
