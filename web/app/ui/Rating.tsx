import { Star } from "lucide-react";
import { t } from "../i18n";
import { number } from "../i18n/format";

export function Rating({ value, count }: { value?: number | null; count?: number | null }) {
  if (value == null) return null;
  return (
    <span className="rating" role="img" aria-label={t("reviews.rated", { rating: number(value, 1) })}>
      <Star size={14} />
      {number(value, 1)}
      {!!count && <span className="muted">({number(count)})</span>}
    </span>
  );
}
