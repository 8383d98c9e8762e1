import type { Attribute, Category, Content } from "../api/types";
import { t, wording } from "../i18n";
import { attributeLabel, attributeWithKey, isSame, labelAmong, unitLabel, valuesOf } from "./labels";

export type Specifications = Content["specifications"];

const ON_A_CARD = 3;

/** The key and the value under which a listing has the attribute. A listing from before it may spell the key otherwise. */
export function storedEntry(specifications: Specifications, { key }: Attribute) {
  return Object.entries(specifications ?? {}).find(
    ([name, value]) => isSame(name, key) && [value].flat().some((one) => one != null && one !== ""),
  );
}

export function undeclaredEntries(specifications: Specifications, attributes: Attribute[]) {
  return Object.entries(specifications ?? {}).filter(([key]) => !attributeWithKey(attributes, key));
}

export const plainText = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));

/** Four digits are not grouped, since they are often a year. */
export const attributeNumber = (value: number) =>
  value.toLocaleString(wording.get().locale, { useGrouping: "min2", maximumFractionDigits: 6 });

/** A value for reading. It goes by the value's own type, since a stored value may no longer fit its attribute. */
export function valueText(attribute: Attribute | undefined, value: unknown): string {
  if (Array.isArray(value)) return value.map((one) => valueText(attribute, one)).join(", ");
  if (typeof value === "boolean") return t(value ? "common.yes" : "common.no");
  if (typeof value === "number" && attribute?.type === "number")
    return [attributeNumber(value), unitLabel(attribute)].filter(Boolean).join("\u00a0");
  return labelAmong(valuesOf(attribute), plainText(value));
}

/** The attributes that a listing has, in the category's order. */
function declaredValues(specifications: Specifications, category?: Category) {
  return (category?.attributes ?? []).flatMap((attribute) => {
    const entry = storedEntry(specifications, attribute);
    return entry ? [{ attribute, value: entry[1] }] : [];
  });
}

/** Labels and values for a listing's page: the category's attributes, and then the seller's own. */
export function specificationFacts(specifications: Specifications, category?: Category): [string, string][] {
  const declared = declaredValues(specifications, category);
  const own = undeclaredEntries(specifications, category?.attributes ?? []);
  return [
    ...declared.map(({ attribute, value }): [string, string] => [
      attributeLabel(attribute),
      valueText(attribute, value),
    ]),
    ...own.map(([key, value]): [string, string] => [key, valueText(undefined, value)]),
  ];
}

/** A card's line of attributes: "Year 2018 · 120,000 km · Diesel". A label is added where a value says nothing alone. */
export function specificationSummary(specifications: Specifications, category?: Category) {
  const telling = declaredValues(specifications, category).filter(({ value }) => value !== false);
  const parts = telling.slice(0, ON_A_CARD).map(({ attribute, value }) => {
    const text = valueText(attribute, value);
    if (value === true) return attributeLabel(attribute);
    return /\p{L}{2}/u.test(text) || attribute.unit ? text : `${attributeLabel(attribute)} ${text}`;
  });
  return parts.join(" · ");
}
