import type { Attribute, Category, Schemas } from "../api/types";
import { translated, wording } from "../i18n";

export type Labels = Record<string, string>;

/** A category, a subcategory or a value of a choice: what listings store, and what readers see by language. */
export interface Labelled {
  name: string;
  labels?: Labels;
}

const normalForm = (value: string) => value.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();

/** The API compares names, keys and values without letter case. */
export const isSame = (a: string, b: string) => normalForm(a) === normalForm(b);

export const named = <T extends Labelled>(items: T[], name = "") => items.find((item) => isSame(item.name, name));

export const attributeWithKey = (attributes: Attribute[], key: string) =>
  attributes.find((attribute) => isSame(attribute.key, key));

function labelled(item: Schemas["Subcategory"] | Schemas["AttributeValue"]): Labelled {
  if (typeof item === "string") return { name: item };
  return { name: "value" in item ? item.value : item.name, labels: item.labels };
}

export const subcategoriesOf = (category?: Category) => category?.subcategories?.map(labelled) ?? [];
export const valuesOf = (attribute?: Attribute) => attribute?.values?.map(labelled) ?? [];

function inUsersLanguage(labels: Labels = {}) {
  const { locale, language } = wording.get();
  return labels[locale] ?? labels[language];
}

/** The label of the item with this name, or else the name itself. */
export const labelAmong = (items: Labelled[], name: string) =>
  inUsersLanguage(named(items, name)?.labels) ?? named(items, name)?.name ?? name;

export const categoryLabel = (categories: Category[], name: string) =>
  inUsersLanguage(named(categories, name)?.labels) ?? translated("category", name);

export const subcategoryLabel = (categories: Category[], name: string) =>
  labelAmong(categories.flatMap(subcategoriesOf), name);

export function attributeLabel({ key, labels }: Pick<Attribute, "key"> & { labels?: Labels }) {
  // A key such as `frame_size` was not written for readers, so the English label is better than that.
  const isIdentifier = /^[a-z\d_-]+$/.test(key);
  const words = key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
  return inUsersLanguage(labels) ?? (isIdentifier ? (labels?.en ?? words) : key);
}

export const unitLabel = (attribute?: Attribute) => attribute?.unit && translated("unit", attribute.unit);

/** The label of a box for the attribute: "Mileage, km". */
export const labelWithUnit = (attribute: Attribute) =>
  [attributeLabel(attribute), unitLabel(attribute)].filter(Boolean).join(", ");
