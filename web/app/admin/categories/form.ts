import type { Attribute, Category } from "../../api/types";
import { isSame, subcategoriesOf, valuesOf, type Labelled, type Labels } from "../../categories/labels";
import type { Key } from "../../i18n";

/** The API's limits. */
export const MOST = { subcategories: 100, attributes: 30, values: 500, keyLength: 50 };
const KEY = /^[\p{L}\p{M}\p{N} _-]+$/u;

/** Something with a name and labels, while it is edited. `id` follows it when it is renamed or moved. */
export interface Row {
  id: number;
  name: string;
  labels: Labels;
}

export interface AttributeRow extends Row {
  type: Attribute["type"];
  unit: string;
  values: Row[];
  required: boolean;
}

export interface CategoryRow extends Row {
  subcategories: Row[];
  attributes: AttributeRow[];
}

/** What is wrong with a row's name, by the row's id. */
export type Problems = Map<number, Key>;

let lastId = 0;
export const rowOf = ({ name, labels = {} }: Labelled): Row => ({ id: ++lastId, name, labels });
export const hasValues = ({ type }: Pick<Attribute, "type">) => type === "choice" || type === "choices";

export function attributeRowOf(attribute?: Attribute): AttributeRow {
  return {
    ...rowOf({ name: attribute?.key ?? "", labels: attribute?.labels }),
    type: attribute?.type ?? "choice",
    unit: attribute?.unit ?? "",
    values: (attribute?.values ? valuesOf(attribute) : [{ name: "" }]).map(rowOf),
    required: attribute?.required ?? false,
  };
}

export function categoryRowOf(category?: Category): CategoryRow {
  return {
    ...rowOf(category ?? { name: "" }),
    subcategories: subcategoriesOf(category).map(rowOf),
    attributes: category?.attributes.map(attributeRowOf) ?? [],
  };
}

function labelsOf({ labels }: Row): Labels {
  const trimmed = Object.entries(labels).map(([language, label]) => [language, label.trim()]);
  return Object.fromEntries(trimmed.filter(([, label]) => label));
}

const hasLabels = (row: Row) => Object.keys(labelsOf(row)).length > 0;

/** Rows that were added and left empty are dropped. */
const filled = (rows: Row[]) => rows.filter((row) => row.name.trim() || hasLabels(row));

function attributeOf(row: AttributeRow): Attribute {
  const values = filled(row.values).map((value) =>
    hasLabels(value) ? { value: value.name.trim(), labels: labelsOf(value) } : value.name.trim(),
  );
  return {
    key: row.name.trim(),
    type: row.type,
    labels: labelsOf(row),
    required: row.required,
    unit: (row.type === "number" && row.unit.trim()) || undefined,
    values: hasValues(row) ? values : undefined,
  };
}

export function categoryOf(row: CategoryRow): Category {
  return {
    name: row.name.trim(),
    labels: labelsOf(row),
    subcategories: filled(row.subcategories).map((sub) =>
      hasLabels(sub) ? { name: sub.name.trim(), labels: labelsOf(sub) } : sub.name.trim(),
    ),
    attributes: row.attributes.map(attributeOf),
  };
}

/** The API checks all of this too, but in English and without saying in which row. */
export function problemsOf(category: CategoryRow, otherNames: string[]) {
  const problems: Problems = new Map();
  function checkNames(rows: Row[], taken: string[] = []) {
    const seen = [...taken];
    for (const row of rows) {
      const name = row.name.trim();
      if (!name) problems.set(row.id, "invalid.required");
      else if (seen.some((other) => isSame(other, name))) problems.set(row.id, "invalid.repeated");
      seen.push(name);
    }
  }
  checkNames([category], otherNames);
  checkNames(filled(category.subcategories));
  checkNames(category.attributes);
  for (const attribute of category.attributes) {
    const key = attribute.name.trim();
    if (key && !KEY.test(key)) problems.set(attribute.id, "invalid.key");
    if (!hasValues(attribute)) continue;
    const values = filled(attribute.values);
    checkNames(values.length > 0 ? values : attribute.values.slice(0, 1));
  }
  return problems;
}

export function moved<T>(items: T[], from: number, to: number) {
  const item = items[from];
  return item === undefined || to < 0 || to >= items.length ? items : items.toSpliced(from, 1).toSpliced(to, 0, item);
}
