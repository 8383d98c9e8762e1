import { Bookmark } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { usePages } from "../api/hooks";
import { idParams, type Category, type Schemas } from "../api/types";
import { useCategories } from "../categories/useCategories";
import { t, translated } from "../i18n";
import { distance } from "../i18n/format";
import { useTownAt, useTownNamed } from "../places/towns";
import { chosenFirst, filterText } from "../search/filterText";
import { activeFilters, centreOf, changed, hasCentre, radiusOf, type Changes } from "../search/query";
import { ConfirmButton } from "../ui/Dialog";
import { Empty, PagedList } from "../ui/States";

function summary(params: URLSearchParams, categories: Category[], town?: string) {
  return [
    params.get("q"),
    ...params.getAll("type").map((type) => translated("types", type)),
    ...activeFilters(params).map(({ name, value }) => filterText(name, value, categories)),
    town,
    hasCentre(params) && t("place.within", { distance: distance(radiusOf(params)) }),
    params.has("bbox") && t("place.area"),
  ]
    .filter(Boolean)
    .join(" · ");
}

function Row({ search, reload }: { search: Schemas["SavedSearch"]; reload: () => Promise<unknown> }) {
  const params = changed(new URLSearchParams(), search.params as Changes);
  const categories = chosenFirst(useCategories(), params);
  const named = useTownNamed(params.get("place"));
  const nearest = useTownAt(centreOf(params));
  return (
    <li>
      <span className="row-icon">
        <Bookmark />
      </span>
      <div className="grow">
        <Link className="title" href={`/?${params}`}>
          {search.name}
        </Link>
        <p className="muted">{summary(params, categories, (named ?? nearest)?.name)}</p>
      </div>
      <ConfirmButton
        label={t("common.delete")}
        question={t("common.deleteQuestion", { name: search.name })}
        onConfirm={() => unwrap(api().DELETE("/me/saved-searches/{id}", idParams(search.id))).then(reload)}
      />
    </li>
  );
}

export function SavedSearches() {
  const pages = usePages("saved-searches", (cursor) =>
    unwrap(api().GET("/me/saved-searches", { params: { query: { cursor } } })),
  );
  const empty = (
    <Empty icon={Bookmark} title={t("saved.none")} text={t("saved.noneText")}>
      <Link className="button primary" href="/">
        {t("missing.back")}
      </Link>
    </Empty>
  );
  return (
    <>
      <h1>{t("nav.searches")}</h1>
      <PagedList pages={pages} empty={empty}>
        {(search) => <Row key={search.id} search={search} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
