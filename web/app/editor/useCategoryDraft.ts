import { useState } from "react";
import type { Attribute, Category, Content } from "../api/types";
import {
  attributeWithKey,
  categoryLabel,
  isSame,
  labelAmong,
  named,
  subcategoriesOf,
  type Labelled,
} from "../categories/labels";
import { storedEntry, undeclaredEntries } from "../categories/specifications";
import { InputError } from "../ui/InputError";
import { fromTexts, toTexts } from "./attributeValues";
import { CATEGORY, SPECIFICATIONS } from "./fields";
import { fromText, toText } from "./values";

export type CategoryDraft = ReturnType<typeof useCategoryDraft>;

/** The name under which the form keeps an attribute's error. It is the API's, in small letters. */
export const attributeField = (key: string) => `specifications.${key.toLowerCase()}`;

/** The item that a text stands for: by the label on show, by its name, or by its label in another language. */
function typedItem<T extends Labelled>(items: T[], typed: string, labelOf: (name: string) => string) {
  const text = typed.trim();
  return (
    items.find(({ name }) => isSame(labelOf(name), text)) ??
    named(items, text) ??
    items.find(({ labels }) => Object.values(labels ?? {}).some((label) => isSame(label, text)))
  );
}

/**
 * The category, subcategory and specifications of a listing that is being edited. What is not touched goes back to the
 * API exactly as it came, so a listing that no longer fits its category can still be saved.
 */
export function useCategoryDraft(categories: Category[], initial: Partial<Content>, isWanted: boolean) {
  const [typedCategory, setCategoryText] = useState<string>();
  const [typedSubcategory, setSubcategoryText] = useState<string>();
  // By category and key, so that a look at another category loses nothing.
  const [edits, setEdits] = useState<Record<string, string[]>>({});
  // The box of free specifications, and the stored keys that it has shown.
  const [free, setFree] = useState({ text: "", keys: [] as string[] });

  const labelOfCategory = (name: string) => categoryLabel(categories, name);
  const initialCategory = named(categories, initial.category);
  const category =
    typedCategory === undefined ? initialCategory : typedItem(categories, typedCategory, labelOfCategory);
  const attributes = category?.attributes ?? [];
  const subcategories = subcategoriesOf(category);
  const labelOfSubcategory = (name: string) => labelAmong(subcategories, name);
  const editKey = ({ key }: Attribute) => `${category?.name}/${key}`;

  // When the category changes, stored values that the new one does not declare appear in the free box.
  const undeclared = undeclaredEntries(initial.specifications, attributes);
  const unshown = undeclared.filter(([key]) => !free.keys.includes(key));
  const freeText = [free.text, toText(SPECIFICATIONS, Object.fromEntries(unshown))].filter(Boolean).join("\n");

  const storedOf = (attribute: Attribute) => storedEntry(initial.specifications, attribute);
  const storedTexts = (attribute: Attribute) => toTexts(attribute, storedOf(attribute)?.[1]);
  const textsOf = (attribute: Attribute) => edits[editKey(attribute)] ?? storedTexts(attribute);

  /** A wanted listing needs no attribute, and one that already lacked a required attribute may go on lacking it. */
  const isRequired = (attribute: Attribute) =>
    attribute.required && !isWanted && (category !== initialCategory || !!storedOf(attribute));

  function readCategory() {
    if (typedCategory === undefined && initial.category) return initial.category;
    return category?.name ?? fromText(CATEGORY, typedCategory ?? "");
  }

  function readSubcategory() {
    if (typedSubcategory === undefined) return initial.subcategory;
    return (
      typedItem(subcategories, typedSubcategory, labelOfSubcategory)?.name ?? (typedSubcategory.trim() || undefined)
    );
  }

  function readAttribute(attribute: Attribute): [string, unknown] | undefined {
    const texts = textsOf(attribute);
    const isUntouched = JSON.stringify(texts) === JSON.stringify(storedTexts(attribute));
    const [key, value] = (isUntouched && storedOf(attribute)) || [attribute.key, fromTexts(attribute, texts)];
    if (value !== undefined) return [key, value];
    if (isRequired(attribute)) throw new InputError("invalid.required");
    return undefined;
  }

  /** `attempt` runs one field's reading, and notes its error under that name. */
  function readSpecifications(attempt: <T>(name: string, read: () => T) => T | undefined) {
    const declared = attributes.map((attribute) =>
      attempt(attributeField(attribute.key), () => readAttribute(attribute)),
    );
    const filled = attributes.filter((_, index) => declared[index]);
    const own = attempt("specifications", () => fromText(SPECIFICATIONS, freeText, Object.fromEntries(undeclared)));
    const entries = [
      ...declared.filter((entry) => entry !== undefined),
      ...Object.entries(own ?? {}).filter(([key]) => !attributeWithKey(filled, key)),
    ];
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  return {
    categoryText: typedCategory ?? labelOfCategory(initial.category ?? ""),
    categoryLabels: categories.map(({ name }) => labelOfCategory(name)),
    setCategoryText,
    subcategoryText: typedSubcategory ?? labelOfSubcategory(initial.subcategory ?? ""),
    subcategoryLabels: subcategories.map(({ name }) => labelOfSubcategory(name)),
    setSubcategoryText,
    attributes,
    isRequired,
    storedTexts,
    textsOf,
    setTexts: (attribute: Attribute, texts: string[]) => setEdits({ ...edits, [editKey(attribute)]: texts }),
    freeText,
    setFreeText: (text: string) => setFree({ text, keys: [...free.keys, ...unshown.map(([key]) => key)] }),
    readCategory,
    readSubcategory,
    readSpecifications,
  };
}
