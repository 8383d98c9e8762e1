import { navigate } from "wouter/use-browser-location";
import type { Point, SearchQuery, Understood } from "../api/types";
import { useUrlParams } from "../useUrlParams";

export const PAGE_SIZE = 24;
export const DEFAULT_RADIUS_KM = 25;

const LISTS = ["type", "category", "subcategory", "tag", "condition", "brand", "listing_type", "currency"] as const;
const FILTERS = [
  "category",
  "subcategory",
  "tag",
  "condition",
  "brand",
  "listing_type",
  "price_min",
  "price_max",
  "currency",
  "rating_min",
  "verified",
  "availability_status",
  "user_id",
  "organization_id",
] as const;
const PLACE = ["place", "lat", "lng", "max_distance_km", "reach", "bbox"] as const;
const NAMES = [
  "q",
  "type",
  ...FILTERS,
  ...PLACE,
  "match",
  "meaning",
  "understand",
  "sort",
  "page",
] as const satisfies (keyof SearchQuery)[];

/** A filter on an attribute: `spec.fuel`, `spec.mileage.min` or `spec.mileage.max`. */
export type SpecName = `spec.${string}`;
export type FilterName = (typeof FILTERS)[number] | SpecName;
export type Name = (typeof NAMES)[number] | SpecName;
export type Changes = Partial<Record<Name, string | number | string[] | null>>;

const SPEC_NAME = /^spec\.([\p{L}\p{M}\p{N} _-]+)(?:\.(min|max))?$/u;

export const isSpecName = (name: string): name is SpecName => SPEC_NAME.test(name);
export const specNames = (params: URLSearchParams) => [...new Set(params.keys())].filter(isSpecName);

export function specParts(name: SpecName) {
  const [, key = "", bound] = SPEC_NAME.exec(name) ?? [];
  return { key, bound: bound as "min" | "max" | undefined };
}

/** The names of the filters that are set. */
export const filterNames = (params: URLSearchParams): FilterName[] =>
  [...FILTERS, ...specNames(params)].filter((name) => params.has(name));

/** Each value of each filter, once. */
export const activeFilters = (params: URLSearchParams) =>
  filterNames(params).flatMap((name) =>
    [...new Set(params.getAll(name))].filter(Boolean).map((value) => ({ name, value })),
  );

export const cleared = (names: readonly Name[]): Changes => Object.fromEntries(names.map((name) => [name, null]));
export const ANYWHERE = cleared(PLACE);

export function centreOf(params: URLSearchParams): Point | undefined {
  const lat = parseFloat(params.get("lat") ?? "");
  const lng = parseFloat(params.get("lng") ?? "");
  return Math.abs(lat) <= 90 && Math.abs(lng) <= 180 ? { lat, lng } : undefined;
}

/** Whether the search has a middle: a point or a town. */
export const hasCentre = (params: URLSearchParams) => !!params.get("place") || !!centreOf(params);

export const radiusOf = (params: URLSearchParams) => Number(params.get("max_distance_km")) || DEFAULT_RADIUS_KM;

/** Searches around a point, rounded to about 100 m so that a shared link does not reveal the user's address. */
export const around = ({ lat, lng }: Point): Changes => ({
  lat: +lat.toFixed(3),
  lng: +lng.toFixed(3),
  bbox: null,
  place: null,
});

/** Moves the conditions that were read from the words into parameters of their own. */
export function spelledOut(understood?: Understood | null): Changes {
  if (!understood) return {};
  const { q = null, price_min, price_max, currency, lat, lng } = understood;
  const taken = Object.entries({ price_min, price_max, currency, lat, lng }).filter(([, value]) => value != null);
  return { q, ...Object.fromEntries(taken) };
}

export const inTown = (id: string): Changes => ({ place: id, lat: null, lng: null, bbox: null });

/** Applies changes and returns to the first page. Without a middle, the parameters that need one are dropped. */
export function changed(params: URLSearchParams, changes: Changes) {
  const next = new URLSearchParams(params);
  for (const [name, value] of Object.entries({ page: null, ...changes })) {
    next.delete(name);
    for (const one of [value ?? []].flat()) if (one !== "") next.append(name, String(one));
  }
  if (!hasCentre(next)) {
    for (const name of ["lat", "lng", "max_distance_km", "reach"]) next.delete(name);
    if (next.get("sort") === "distance") next.delete("sort");
  }
  return next;
}

/** The URL's parameters are the API's. Others, such as a campaign's, are left out, because the API refuses them. */
export function apiQuery(params: URLSearchParams, without: readonly Name[] = []) {
  const given = [...NAMES, ...specNames(params)].filter((name) => params.get(name) && !without.includes(name));
  const isList = (name: Name) => (isSpecName(name) ? !specParts(name).bound : LISTS.some((list) => list === name));
  const valueOf = (name: Name) => (isList(name) ? params.getAll(name) : params.get(name));
  // The values are as typed into the address bar; the API checks them.
  return Object.fromEntries(given.map((name) => [name, valueOf(name)])) as SearchQuery;
}

export const searchPath = (changes: Changes) => `/?${changed(new URLSearchParams(), changes)}`;

export function useSearchState() {
  const params = useUrlParams();
  const change = (changes: Changes) => {
    const next = changed(new URLSearchParams(location.search), changes);
    if (`${next}` !== `${new URLSearchParams(location.search)}`) navigate(next.size > 0 ? `/?${next}` : "/");
  };
  return { params, change };
}

/**
 * For the controls of the place. A town among the words ("van in Dublin") counts as the search's middle, and a change
 * takes it out of the words. Left there beside another place, it would be searched for as text.
 */
export function usePlaceState(understood?: Understood | null) {
  const { params, change } = useSearchState();
  if (!understood?.place) return { params, change };
  const taken = spelledOut(understood);
  return { params: changed(params, taken), change: (changes: Changes) => change({ ...taken, ...changes }) };
}
