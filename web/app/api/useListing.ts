import { api, unwrap } from "./client";
import { useLoad } from "./hooks";
import { listingParams, type ListingRef } from "./types";

export function useListing(ref: ListingRef) {
  return useLoad(["listing", ref.type, ref.id], () => unwrap(api().GET("/listings/{type}/{id}", listingParams(ref))));
}

/** Makes a write fail if someone else has changed the listing since. */
export function versionedParams({ type, id, version }: ListingRef & { version: number }) {
  return { params: { path: { type, id }, header: { "If-Match": `"${version}"` } } };
}
