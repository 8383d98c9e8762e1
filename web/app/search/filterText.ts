import type { Category } from "../api/types";
import { attributeLabel, attributeWithKey, categoryLabel, named, subcategoryLabel } from "../categories/labels";
import { valueText } from "../categories/specifications";
import { t, translated } from "../i18n";
import { isSpecName, specParts, type FilterName, type SpecName } from "./query";

/** Categories may share a key or a subcategory under different labels, so the search's own go first. */
export const chosenFirst = (categories: Category[], params: URLSearchParams) => [
  ...params.getAll("category").flatMap((name) => named(categories, name) ?? []),
  ...categories,
];

function specText(name: SpecName, value: string, categories: Category[]) {
  const { key, bound } = specParts(name);
  const attributes = categories.flatMap((category) => category.attributes);
  const attribute = attributeWithKey(attributes, key);
  const label = attributeLabel(attribute ?? { key });
  const isNumber = attribute?.type === "number" && Number.isFinite(Number(value));
  const text = valueText(attribute, isNumber ? Number(value) : value);
  if (bound) return t(`filters.${bound}Of`, { label, value: text });
  if (attribute?.type === "boolean" && value === "true") return label;
  return `${label}: ${attribute?.type === "boolean" && value === "false" ? t("common.no") : text}`;
}

/** A filter's value in words. */
export function filterText(name: FilterName, value: string, categories: Category[] = []) {
  if (isSpecName(name)) return specText(name, value, categories);
  if (name === "category") return categoryLabel(categories, value);
  if (name === "subcategory") return subcategoryLabel(categories, value);
  if (name === "verified") return value === "true" ? t("badge.verified") : t("filters.unverified");
  if (name === "user_id" || name === "organization_id") return t("filters.oneSeller");
  if (name === "price_min" || name === "price_max" || name === "rating_min") return `${t(`field.${name}`)} ${value}`;
  return translated(name, value);
}
