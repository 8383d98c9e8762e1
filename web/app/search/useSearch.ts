import useSWR from "swr";
import { publicApi, unwrap } from "../api/client";
import type { Point, SearchPage, SearchQuery, SearchResult } from "../api/types";

export const search = (query: SearchQuery) => unwrap(publicApi().GET("/search", { params: { query } }));

/** Answers are kept by their query, so a slow one can never show in place of a newer one. */
export function useSearch(query: SearchQuery | null) {
  return useSWR<SearchPage, unknown>(query && ["search", query], () => search(query ?? {}), { keepPreviousData: true });
}

const MOST_ON_MAP = 300;

/** The middle of the town that the `place` parameter or the words name. */
function townOf({ place, understood }: SearchPage): Point | undefined {
  const { lat, lng } = understood ?? {};
  return place?.location ?? (lat != null && lng != null ? { lat, lng } : undefined);
}

/** The results to mark on the map: the best ones, from several pages. */
export function useMapResults(query: SearchQuery) {
  async function load() {
    const results: SearchResult[] = [];
    let cursor: string | undefined;
    let town: Point | undefined;
    do {
      const page = await search({ ...query, limit: 100, cursor });
      results.push(...page.results);
      town = townOf(page);
      cursor = page.next_cursor ?? undefined;
    } while (cursor && results.length < MOST_ON_MAP);
    return { results, isPartial: !!cursor, query, town };
  }
  return useSWR(["map", query], load, { keepPreviousData: true }).data;
}
