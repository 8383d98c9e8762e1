import { answer, api } from "../api/client";
import { useLoad } from "../api/hooks";
import { atListing, type ListingRef } from "../api/types";

export function useListing(ref: ListingRef) {
  return useLoad(["listing", ref.type, ref.id], () => answer(api().GET("/listings/{type}/{id}", atListing(ref))));
}

/** Makes a write fail if someone else has changed the listing since. */
export function atVersion({ type, id, version }: ListingRef & { version: number }) {
  return { params: { path: { type, id }, header: { "If-Match": `"${version}"` } } };
}
