import { LocateFixed, MapPin, X } from "lucide-react";
import { useAction } from "../api/hooks";
import type { Understood } from "../api/types";
import { t } from "../i18n";
import { locate } from "../map/locate";
import { filterText } from "./filterText";
import { around, cleared, hasCentre, type Name, spelledOut, useSearchState } from "./query";

interface Condition {
  text: string;
  /** The parameters that go when it is removed. */
  names: Name[];
}

function conditionsOf({ price_min, price_max, currency = [], place }: Understood): Condition[] {
  const conditions: Condition[] = [];
  const hasBothPrices = price_min != null && price_max != null;
  const price = (name: "price_min" | "price_max", amount: number): Condition => ({
    text:
      amount === 0 && name === "price_max"
        ? t("understood.free")
        : filterText(name, `${amount} ${currency[0] ?? ""}`.trim()),
    names: hasBothPrices || currency.length === 0 ? [name] : [name, "currency"],
  });
  if (price_min != null) conditions.push(price("price_min", price_min));
  if (price_max != null) conditions.push(price("price_max", price_max));
  if (place) conditions.push({ text: place, names: ["lat", "lng"] });
  return conditions;
}

/** The conditions that the server read from the query's words, as chips that can be removed. */
export function UnderstoodChips({ understood }: { understood: Understood }) {
  const { params, change } = useSearchState();
  const locating = useAction();
  const conditions = conditionsOf(understood);
  return (
    <>
      {conditions.map(({ text, names }) => (
        <button
          key={names[0]}
          className="chip on"
          aria-label={t("filters.remove", { filter: text })}
          onClick={() => change({ ...spelledOut(understood), ...cleared(names) })}
        >
          {names.includes("lat") && <MapPin />}
          {text}
          <X />
        </button>
      ))}
      {understood.near_me && !hasCentre(params) && !understood.place && (
        <button
          className="chip on"
          disabled={locating.isBusy}
          onClick={() => locating.run(async () => change(around(await locate())))}
        >
          <LocateFixed />
          {locating.error ? t("place.denied") : t("understood.shareLocation")}
        </button>
      )}
      {conditions.length > 0 && (
        <button className="chip" onClick={() => change({ understand: "false" })}>
          {t("understood.asWords")}
        </button>
      )}
    </>
  );
}
