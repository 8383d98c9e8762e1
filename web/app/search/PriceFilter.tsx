import type { Schemas, Understood } from "../api/types";
import { isSame } from "../categories/labels";
import { t } from "../i18n";
import { money } from "../i18n/format";
import { Field } from "../ui/Form";
import { ChipGroup, Limit } from "./FilterControls";
import { apiQuery, changed, cleared, spelledOut, useSearchState } from "./query";
import { useSearch } from "./useSearch";

type Range = Schemas["FacetCount"];

const PRICE = ["price_min", "price_max", "currency"] as const;

function rangeLabel({ min, max }: Range, currency: string) {
  if (max === 0) return t("price.free");
  if (max == null) return t("filters.priceFrom", { price: money(min ?? 0, currency) });
  // A range ends a cent short of the next.
  const end = money(Math.ceil(max), currency);
  return !min || min < 1 ? t("filters.priceUnder", { price: end }) : `${money(min, currency)} – ${end}`;
}

function CurrencySelect({ currencies }: { currencies: string[] }) {
  const { params, change } = useSearchState();
  const chosen = params.get("currency")?.toUpperCase() ?? "";
  return (
    <Field label={t("field.currency")}>
      {(control) => (
        <select {...control} value={chosen} onChange={({ target }) => change({ currency: target.value })}>
          {[...new Set(["", ...currencies, chosen])].map((code) => (
            <option key={code} value={code}>
              {code || t("filters.anyCurrency")}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** Prices are never converted, so where the matches have several currencies, each range names its own. */
export function PriceFilter({ understood }: { understood?: Understood | null }) {
  const { params: given, change } = useSearchState();
  const taken = spelledOut(understood);
  const params = changed(given, taken);
  const unpriced = apiQuery(params, ["page", ...PRICE]);
  const { data } = useSearch({ ...unpriced, sort: "price_desc", limit: 1, facets: "price" });
  const ranges = data?.facets?.price ?? [];
  const currencies = ranges.flatMap(({ currency }) => currency ?? []);
  const onlyCurrency = data?.results[0]?.currency ?? "EUR";
  const chosenCurrency = params.get("currency");
  const choices = ranges
    .filter(({ count, currency }) => count > 0 && (!currency || !chosenCurrency || isSame(currency, chosenCurrency)))
    .map((range) => ({ ...range, label: rangeLabel(range, range.currency ?? onlyCurrency) }));
  const isChosen = ({ min, max, currency }: Range) =>
    params.get("price_min") === (min?.toString() ?? null) &&
    params.get("price_max") === (max?.toString() ?? null) &&
    (!currency || !!chosenCurrency);
  function toggle(range: Range) {
    const { min = null, max = null, currency = null } = range;
    change({ ...taken, ...(isChosen(range) ? cleared(PRICE) : { price_min: min, price_max: max, currency }) });
  }
  return (
    <>
      <div className="price-limits">
        {(["price_min", "price_max"] as const).map((name) => (
          <Limit key={name} name={name} label={t(`field.${name}`)} min={0} max={99_999_999} step={0.01} />
        ))}
        {(currencies.length > 0 || given.has("currency")) && <CurrencySelect currencies={currencies} />}
      </div>
      <ChipGroup legend={t("field.price")} choices={choices} isChosen={isChosen} onToggle={toggle} />
    </>
  );
}
