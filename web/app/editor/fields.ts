import type { Content, ListingType } from "../api/types";
import type { FieldName, Key } from "../i18n";

export type Kind =
  | "text"
  | "paragraphs"
  | "money"
  | "number"
  | "flag"
  | "words"
  | "lines"
  | "urls"
  | "pairs"
  | "contact"
  | "moment"
  | "choice";

export interface FieldSpec {
  name: keyof Content & FieldName;
  kind: Kind;
  /** The types that have it; all, if not given. */
  types?: ListingType[];
  /** The prefix of the messages that name its usual values, such as `condition` for `condition.new`. */
  usual?: string;
  /** The unit of a number. */
  unit?: "km" | "hours";
  hint?: Key;
  maxLength?: number;
  isRequired?: boolean;
}

const product: ListingType[] = ["product"];
const service: ListingType[] = ["service"];
const community: ListingType[] = ["community"];
const goods = [...product, ...community];

/** The fields that are not plain: each has its own editor. */
export const WITH_OWN_EDITOR = [
  "images",
  "location",
  "location_precision",
  "availability_schedule",
  "organization_id",
  "site_id",
  "status",
];

export const CATEGORY: FieldSpec = { name: "category", kind: "text", isRequired: true, usual: "category" };
export const SPECIFICATIONS: FieldSpec = { name: "specifications", kind: "pairs" };

/** The plain fields, by section of the form. The listing's page shows them in this order too. */
const SECTIONS = {
  about: [
    { name: "title", kind: "text", isRequired: true, maxLength: 255 },
    { name: "listing_type", kind: "choice", types: community, usual: "listing_type" },
    CATEGORY,
    { name: "subcategory", kind: "text" },
    { name: "condition", kind: "choice", types: community, usual: "condition" },
    { name: "brand", kind: "text", types: product },
    { name: "model", kind: "text", types: product },
    { name: "description", kind: "paragraphs", maxLength: 20_000 },
    { name: "contact", kind: "contact", hint: "hint.contact" },
  ],
  price: [
    { name: "price", kind: "money", hint: "hint.price" },
    { name: "currency", kind: "text", maxLength: 3 },
    { name: "price_unit", kind: "text", types: product, hint: "hint.unit" },
    { name: "price_type", kind: "choice", types: [...service, ...community], usual: "price_type" },
    { name: "rate", kind: "money", types: community },
    { name: "rate_type", kind: "choice", types: community, usual: "per" },
    { name: "negotiable", kind: "flag", types: [...product, ...service] },
  ],
  reach: [
    { name: "pickup_available", kind: "flag", types: community },
    { name: "delivery_available", kind: "flag", types: goods },
    { name: "delivery_radius_km", kind: "number", types: goods, unit: "km" },
    { name: "delivery_cost", kind: "money", types: product },
    { name: "on_site_service", kind: "flag", types: service },
    { name: "remote_service", kind: "flag", types: service },
    { name: "service_radius_km", kind: "number", types: service, unit: "km" },
  ],
  booking: [
    { name: "booking_required", kind: "flag", types: service },
    { name: "min_advance_booking_hours", kind: "number", types: service, unit: "hours" },
    { name: "duration_estimate", kind: "text", types: service },
    { name: "quantity_available", kind: "number", types: goods },
    { name: "availability_status", kind: "choice", usual: "availability_status" },
  ],
  more: [
    { name: "tags", kind: "words", hint: "hint.words" },
    { name: "search_keywords", kind: "words", hint: "hint.words" },
    { name: "service_type", kind: "text", types: community },
    SPECIFICATIONS,
    { name: "requirements", kind: "paragraphs", types: service },
    { name: "certifications", kind: "lines", types: service, hint: "hint.lines" },
    { name: "portfolio_urls", kind: "urls", types: service, hint: "hint.urls" },
    { name: "expires_at", kind: "moment" },
    { name: "external_id", kind: "text" },
  ],
} satisfies Record<string, FieldSpec[]>;

export type Section = keyof typeof SECTIONS;

export function fieldsOf(type: ListingType, section?: Section) {
  const fields: FieldSpec[] = section ? SECTIONS[section] : Object.values(SECTIONS).flat();
  return fields.filter((field) => field.types?.includes(type) ?? true);
}

export function blank(type: ListingType): Partial<Content> {
  const common = { currency: "EUR", availability_status: "available" };
  if (type === "service") return { ...common, on_site_service: true };
  // A neighbour's listing is at their home.
  if (type === "community")
    return { ...common, listing_type: "sale", pickup_available: true, location_precision: "approximate" };
  return common;
}
