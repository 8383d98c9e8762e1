import useSWR from "swr";
import { publicApi, unwrap } from "../api/client";
import type { paths } from "../api/schema";
import type { Place, Point } from "../api/types";
import { wording } from "../i18n";

type Query = NonNullable<paths["/places"]["get"]["parameters"]["query"]>;

export async function findTowns(query: Query) {
  return (await unwrap(publicApi().GET("/places", { params: { query } }))).results;
}

/** Rounded, so that no address appears in a URL and answers can be shared by a cache. */
export const rounded = ({ lat, lng }: Point, digits: number) => ({
  lat: +lat.toFixed(digits),
  lng: +lng.toFixed(digits),
});

/** The town that the point is in or nearest to. */
export function useTownAt(point?: Point) {
  const query = point && rounded(point, 3);
  const { data } = useSWR(query ? ["towns", query] : null, () => findTowns(query ?? {}), { keepPreviousData: true });
  return query && data?.[0];
}

/** The town with this id or name. */
export function useTownNamed(idOrName: string | null) {
  const query = idOrName ? { q: idOrName, limit: 1 } : null;
  return useSWR(query && ["towns", query], () => findTowns(query ?? {})).data?.[0];
}

/** What tells a town from its namesakes: "Saxony, Germany". */
export function whereabouts({ name, region, country }: Place) {
  const countryName = new Intl.DisplayNames(wording.get().locale, { type: "region" }).of(country);
  return [region !== name && region, countryName].filter(Boolean).join(", ");
}
