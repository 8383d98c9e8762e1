import { BadgeCheck, Sparkles } from "lucide-react";
import type { SearchResult } from "../api/types";
import { t, translated } from "../i18n";

export function Badges({ of }: { of: Pick<SearchResult, "featured" | "verified" | "listing_type"> }) {
  return (
    <span className="badges">
      {of.featured && (
        <span className="badge featured">
          <Sparkles />
          {t("badge.featured")}
        </span>
      )}
      {of.verified && (
        <span className="badge verified">
          <BadgeCheck />
          {t("badge.verified")}
        </span>
      )}
      {of.listing_type && of.listing_type !== "sale" && (
        <span className="badge">{translated("listing_type", of.listing_type)}</span>
      )}
    </span>
  );
}

export function StatusBadge({ status }: { status: string }) {
  return (
    <span className="badge" data-status={status}>
      {translated("status", status)}
    </span>
  );
}
