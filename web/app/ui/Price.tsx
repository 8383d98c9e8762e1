import type { SearchResult } from "../api/types";
import { t, translated } from "../i18n";
import { money } from "../i18n/format";

type Priced = Pick<SearchResult, "price" | "currency" | "price_unit" | "price_type" | "rate" | "rate_type">;

const PERIODS = ["hourly", "daily", "weekly", "monthly"];

export function priceText({ price, rate, currency, price_type }: Priced) {
  const amount = price || (rate ?? price);
  if (amount == null) return price_type === "free" ? t("price.free") : undefined;
  return amount === 0 ? t("price.free") : money(amount, currency);
}

export function Price({ of }: { of: Priced }) {
  const amount = priceText(of);
  if (!amount) return <span className="price unset">{t("price.onRequest")}</span>;
  const period = PERIODS.find((name) => name === of.price_type);
  const unit = of.price
    ? (of.price_unit ?? period ?? (of.rate === of.price && of.rate_type))
    : !!of.rate && of.rate_type;
  return (
    <span className="price">
      {amount}
      {unit && <small> / {translated("per", unit)}</small>}
    </span>
  );
}
