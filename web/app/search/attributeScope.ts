import type { Attribute, Category, SearchPage } from "../api/types";
import { attributeWithKey, isSame, named } from "../categories/labels";
import { cleared, specNames, specParts, type Changes, type FilterName } from "./query";

/** The API counts no more attributes in one search. */
const MOST_FACETS = 30;

const declared = (categories: Category[], names: string[]) => names.flatMap((name) => named(categories, name) ?? []);
const declares = (category: Category, key: string) => !!attributeWithKey(category.attributes, key);

/** The chosen categories. Without any, those that the filters on attributes belong to, or the one of most matches. */
function categoriesInScope(categories: Category[], params: URLSearchParams, page?: SearchPage) {
  const chosen = params.getAll("category");
  if (chosen.length > 0) return declared(categories, chosen);
  const counts = page?.facets?.category ?? [];
  const matching = declared(
    categories,
    counts.map(({ value }) => value),
  );
  const filtered = specNames(params).flatMap(
    (name) => [...matching, ...categories].find((category) => declares(category, specParts(name).key)) ?? [],
  );
  if (filtered.length > 0) return filtered;
  const [commonest] = counts;
  return commonest && commonest.count * 2 > (page?.total ?? 0) ? declared(categories, [commonest.value]) : [];
}

/** The attributes that a search offers as filters. Categories that share a key share its filter. */
export function attributesInScope(categories: Category[], params: URLSearchParams, page?: SearchPage): Attribute[] {
  const all = [...new Set(categoriesInScope(categories, params, page))].flatMap((category) => category.attributes);
  const firsts = all.filter((attribute) => attributeWithKey(all, attribute.key) === attribute);
  return firsts.slice(0, MOST_FACETS).map((first) => ({
    ...first,
    values: all.filter(({ key }) => isSame(key, first.key)).flatMap(({ values }) => values ?? []),
  }));
}

/** Takes one value out of a filter. A category takes along the filters on attributes that no other chosen one has. */
export function withoutValue(
  params: URLSearchParams,
  name: FilterName,
  value: string,
  categories: Category[],
): Changes {
  const rest = params.getAll(name).filter((other) => !isSame(other, value));
  if (name !== "category") return { [name]: rest };
  const isDeclaredIn = (names: string[], key: string) => declared(categories, names).some((one) => declares(one, key));
  const orphans = specNames(params).filter((spec) => {
    const { key } = specParts(spec);
    return isDeclaredIn([value], key) && !isDeclaredIn(rest, key);
  });
  return { category: rest, ...cleared(orphans) };
}
