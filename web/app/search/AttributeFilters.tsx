import { ChevronDown } from "lucide-react";
import type { Attribute, Schemas, SearchPage } from "../api/types";
import { attributeLabel, isSame, labelAmong, labelWithUnit, valuesOf } from "../categories/labels";
import { attributeNumber } from "../categories/specifications";
import { t } from "../i18n";
import { number } from "../i18n/format";
import { DialogButton } from "../ui/Dialog";
import { Check } from "../ui/Form";
import { ErrorNote } from "../ui/States";
import { Choices, FilterFooter, Limit } from "./FilterControls";
import { apiQuery, specNames, specParts, useSearchState, type SpecName } from "./query";
import { useSearch } from "./useSearch";

/** The API counts only this many of an attribute's values, the commonest. */
const MOST_COUNTED = 50;
/** A listing from before its attribute was declared may have a word, which the API takes for `true`. */
const YES = ["true", "yes", "ja", "да"];

interface FilterProps {
  attribute: Attribute;
  /** Not there until they have been counted. */
  counts?: Schemas["FacetCount"][];
  range?: { min: number; max: number };
}

/** The parameter for an attribute, spelt as the URL has it if it is set. */
function parameter(params: URLSearchParams, { key }: Attribute, suffix = ""): SpecName {
  const name: SpecName = `spec.${key}${suffix}`;
  return specNames(params).find((other) => isSame(other, name)) ?? name;
}

/** The matches that have the value under one of these spellings, if that is known. */
function countOf(counts: FilterProps["counts"], spellings: string[]) {
  const found = counts?.find(({ value }) => spellings.some((spelling) => isSame(spelling, value)));
  return found?.count ?? (counts && counts.length < MOST_COUNTED ? 0 : undefined);
}

function RangeFilter({ attribute, range }: FilterProps) {
  const { params } = useSearchState();
  return (
    <fieldset>
      <legend>{labelWithUnit(attribute)}</legend>
      <div className="pair range">
        {(["min", "max"] as const).map((bound) => (
          <Limit
            key={bound}
            name={parameter(params, attribute, `.${bound}`)}
            label={t(`filters.${bound}`)}
            step="any"
            placeholder={range && attributeNumber(range[bound])}
          />
        ))}
      </div>
    </fieldset>
  );
}

/** The declared values in their order. One that no match has is left out, unless it is chosen. */
function ChoiceFilter({ attribute, counts }: FilterProps) {
  const { params } = useSearchState();
  const name = parameter(params, attribute);
  const chosen = params.getAll(name);
  const values = valuesOf(attribute);
  const names = [...values.map((value) => value.name), ...chosen];
  const choices = names
    .filter((value, index) => names.findIndex((other) => isSame(other, value)) === index)
    .map((value) => ({ value, label: labelAmong(values, value), count: countOf(counts, [value]) }));
  const useful = choices.filter(({ value, count }) => count !== 0 || chosen.some((other) => isSame(other, value)));
  return <Choices name={name} legend={attributeLabel(attribute)} choices={useful.length > 0 ? useful : choices} />;
}

function ToggleFilter({ attribute, counts }: FilterProps) {
  const { params, change } = useSearchState();
  const name = parameter(params, attribute);
  const isOn = params.get(name) === "true";
  const count = countOf(counts, YES);
  const label = (
    <span>
      {attributeLabel(attribute)} {count !== undefined && <small className="muted">{number(count)}</small>}
    </span>
  );
  return <Check label={label} checked={isOn} onChange={() => change({ [name]: isOn ? null : "true" })} />;
}

const FILTER_BY_TYPE = { number: RangeFilter, choice: ChoiceFilter, choices: ChoiceFilter, boolean: ToggleFilter };

/** Attributes are counted by a search of their own, so that only someone who opens the filters pays for it. */
export function AttributeFilters({ attributes }: { attributes: Attribute[] }) {
  const { params } = useSearchState();
  const facets = attributes.map(({ key }) => `spec.${key}`).join(",");
  const { data, error } = useSearch(facets ? { ...apiQuery(params, ["page", "sort"]), limit: 1, facets } : null);
  const of = <T,>({ key }: Attribute, byFacet?: Record<string, T> | null) =>
    Object.entries(byFacet ?? {}).find(([facet]) => isSame(facet, `spec.${key}`))?.[1];
  return (
    <>
      {attributes.map((attribute) => {
        const Filter = FILTER_BY_TYPE[attribute.type];
        const counts = of(attribute, data?.facets);
        return (
          <Filter key={attribute.key} attribute={attribute} counts={counts} range={of(attribute, data?.facet_stats)} />
        );
      })}
      <ErrorNote error={error} />
    </>
  );
}

function Shortcut({ attribute, page }: { attribute: Attribute; page?: SearchPage }) {
  const { params, change } = useSearchState();
  const names = specNames(params).filter((name) => isSame(specParts(name).key, attribute.key));
  const title = attributeLabel(attribute);
  if (attribute.type === "boolean") {
    const name = parameter(params, attribute);
    const isOn = params.get(name) === "true";
    return (
      <button className="chip" aria-pressed={isOn} onClick={() => change({ [name]: isOn ? null : "true" })}>
        {title}
      </button>
    );
  }
  const label = (
    <>
      {title}
      <ChevronDown />
    </>
  );
  return (
    <DialogButton className={names.length > 0 ? "chip on" : "chip"} label={label} title={title}>
      {(close) => (
        <>
          <AttributeFilters attributes={[attribute]} />
          <FilterFooter names={names} page={page} close={close} />
        </>
      )}
    </DialogButton>
  );
}

/** A chip above the results for each attribute, which opens its filter. */
export function AttributeShortcuts({ attributes, page }: { attributes: Attribute[]; page?: SearchPage }) {
  if (attributes.length === 0) return null;
  return (
    <div className="attribute-chips" role="group" aria-label={t("field.specifications")}>
      {attributes.map((attribute) => (
        <Shortcut key={attribute.key} attribute={attribute} page={page} />
      ))}
    </div>
  );
}
