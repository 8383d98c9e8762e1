import type { Listing } from "../api/types";
import { t } from "../i18n";

/** Tells those who can still see a suspended listing why nobody else can. */
export function SuspensionNote({ listing }: { listing: Listing }) {
  if (listing.status !== "suspended") return null;
  return <p className="note">{t(`suspended.${listing.held_for ?? "byAdmin"}`)}</p>;
}
