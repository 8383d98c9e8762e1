import { useMemo } from "react";
import { useSearch } from "wouter/use-browser-location";

/** The URL's parameters. The router's own hook decodes them twice, which garbles a `%` in a value. */
export function useUrlParams() {
  const search = useSearch();
  return useMemo(() => new URLSearchParams(search), [search]);
}
