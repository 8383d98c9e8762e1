import type { components, paths } from "./schema";

export type Schemas = components["schemas"];
export type Attribute = Schemas["Attribute"];
export type Category = Schemas["Category"];
export type Listing = Schemas["Listing"];
export type Content = Schemas["Content"];
export type ListingType = Schemas["ListingType"];
export type Place = Schemas["Place"];
export type Point = Schemas["Point"];
export type Schedule = Schemas["Schedule"];
export type SearchPage = Schemas["SearchPage"];
export type SearchResult = Schemas["SearchResult"];
export type Understood = Schemas["Understood"];
export type SearchQuery = NonNullable<paths["/search"]["get"]["parameters"]["query"]>;

/** The two parts of a listing's URL. */
export interface ListingRef {
  type: ListingType;
  id: string;
}

export const LISTING_TYPES = ["product", "service", "community"] as const satisfies ListingType[];
export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const satisfies Schemas["Day"][];

export const listingTypeNamed = (name?: string | null) => LISTING_TYPES.find((type) => type === name);
export const listingPath = ({ type, id }: ListingRef) => `/listings/${type}/${id}`;
export const sellerPath = (userId: string) => `/sellers/${encodeURIComponent(userId)}`;
export const listingOf = (record: { listing_type: ListingType; listing_id: string }) => ({
  type: record.listing_type,
  id: record.listing_id,
});
export const idParams = (id: string) => ({ params: { path: { id } } });
export const listingParams = ({ type, id }: ListingRef) => ({ params: { path: { type, id } } });
export const reviewParams = ({ type, id }: ListingRef, review_id: string) => ({
  params: { path: { type, id, review_id } },
});
