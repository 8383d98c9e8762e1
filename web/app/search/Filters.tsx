import { SlidersHorizontal, X } from "lucide-react";
import type { Attribute, SearchPage, Understood } from "../api/types";
import { isSame } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t, usualValues } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Check } from "../ui/Form";
import { AttributeFilters } from "./AttributeFilters";
import { withoutValue } from "./attributeScope";
import { Choices, FilterFooter } from "./FilterControls";
import { chosenFirst, filterText } from "./filterText";
import { PriceFilter } from "./PriceFilter";
import { activeFilters, filterNames, useSearchState } from "./query";

const FACETS = ["category", "subcategory", "condition", "brand", "tag"] as const;
export const FACET_NAMES = ["type", ...FACETS].join(",");

interface Props {
  page?: SearchPage;
  understood?: Understood | null;
  attributes: Attribute[];
}

function AllFilters({ page, understood, attributes }: Props) {
  const { params, change } = useSearchState();
  const categories = chosenFirst(useCategories(), params);
  const flag = (name: "verified" | "rating_min", value: string) => ({
    checked: params.has(name),
    onChange: () => change({ [name]: params.has(name) ? null : value }),
  });
  function choices(name: (typeof FACETS)[number] | "listing_type") {
    const offered: { value: string; count?: number }[] =
      name === "listing_type" ? usualValues(name).map((value) => ({ value })) : (page?.facets?.[name] ?? []);
    // A chosen value stays when nothing matches it, so that it can be taken back.
    const unmatched = params.getAll(name).filter((value) => !offered.some((other) => isSame(other.value, value)));
    const all = [...offered, ...[...new Set(unmatched)].map((value) => ({ value }))];
    const labelled = all.map((choice) => ({ ...choice, label: filterText(name, choice.value, categories) }));
    return <Choices name={name} legend={t(`field.${name}`)} choices={labelled} />;
  }
  return (
    <>
      {choices("category")}
      {choices("subcategory")}
      <AttributeFilters attributes={attributes} />
      <PriceFilter understood={understood} />
      <div className="row">
        <Check label={t("filters.verified")} {...flag("verified", "true")} />
        <Check label={t("filters.wellRated")} {...flag("rating_min", "4")} />
      </div>
      {choices("condition")}
      {choices("brand")}
      {choices("tag")}
      {choices("listing_type")}
    </>
  );
}

export function FiltersButton(props: Props) {
  const { params } = useSearchState();
  const count = activeFilters(params).length;
  const label = (
    <>
      <SlidersHorizontal />
      {t("filters.title")}
      {count > 0 && <span className="count">{count}</span>}
    </>
  );
  return (
    <DialogButton className="chip" label={label} title={t("filters.title")}>
      {(close) => (
        <>
          <AllFilters {...props} />
          <FilterFooter names={filterNames(params)} page={props.page} close={close} />
        </>
      )}
    </DialogButton>
  );
}

export function ActiveFilters() {
  const { params, change } = useSearchState();
  const categories = chosenFirst(useCategories(), params);
  return activeFilters(params).map(({ name, value }) => {
    const text = filterText(name, value, categories);
    return (
      <button
        key={`${name}=${value}`}
        className="chip on"
        aria-label={t("filters.remove", { filter: text })}
        onClick={() => change(withoutValue(params, name, value, categories))}
      >
        <span className="ellipsis">{text}</span>
        <X />
      </button>
    );
  });
}
