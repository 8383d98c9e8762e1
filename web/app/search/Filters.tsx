import { SlidersHorizontal, X } from "lucide-react";
import { useEffect, useState } from "react";
import type { Schemas, SearchPage } from "../api/types";
import { t, translated, usualValues } from "../i18n";
import { number } from "../i18n/format";
import { DialogButton } from "../ui/Dialog";
import { Check, Field } from "../ui/Form";
import { cleared, FILTERS, useSearchState } from "./query";

const FACETS = ["category", "subcategory", "condition", "brand", "tag"] as const;
export const FACET_NAMES = ["type", ...FACETS].join(",");
const SHOWN_AT_FIRST = 8;

type Choice = Pick<Schemas["FacetCount"], "value"> & { count?: number };

function Choices({ name, choices }: { name: (typeof FACETS)[number] | "listing_type"; choices: Choice[] }) {
  const { params, change } = useSearchState();
  const [showsAll, setShowsAll] = useState(false);
  const chosen = params.getAll(name);
  const isSame = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
  const isChosen = (value: string) => chosen.some((other) => isSame(other, value));
  const toggle = (value: string) =>
    change({ [name]: isChosen(value) ? chosen.filter((other) => !isSame(other, value)) : [...chosen, value] });
  const shown = choices.filter(({ value }, index) => showsAll || index < SHOWN_AT_FIRST || isChosen(value));
  if (choices.length === 0) return null;
  return (
    <fieldset>
      <legend>{t(`field.${name}`)}</legend>
      <div className="row tight">
        {shown.map(({ value, count }) => (
          <button key={value} className="chip" aria-pressed={isChosen(value)} onClick={() => toggle(value)}>
            {translated(name, value)} {count !== undefined && <small>{number(count)}</small>}
          </button>
        ))}
        {shown.length < choices.length && (
          <button className="link" onClick={() => setShowsAll(true)}>
            {t("common.more")}
          </button>
        )}
      </div>
    </fieldset>
  );
}

function PriceLimit({ name }: { name: "price_min" | "price_max" }) {
  const { params, change } = useSearchState();
  const applied = params.get(name) ?? "";
  const [typed, setTyped] = useState(applied);
  useEffect(() => setTyped(applied), [applied]);
  const apply = (input: HTMLInputElement) => input.reportValidity() && change({ [name]: input.value });
  return (
    <Field label={t(`field.${name}`)}>
      {(control) => (
        <input
          {...control}

          type="number"
          min={0}
          max={99_999_999}
          step={0.01}
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
          onBlur={(event) => apply(event.currentTarget)}
          onKeyDown={(event) => event.key === "Enter" && apply(event.currentTarget)}
        />
      )}
    </Field>
  );
}

export function FiltersButton({ page }: { page?: SearchPage }) {
  const { params, change } = useSearchState();
  const count = FILTERS.flatMap((name) => params.getAll(name)).length;
  const label = (
    <>
      <SlidersHorizontal />
      {t("filters.title")}
      {count > 0 && <span className="count">{count}</span>}
    </>
  );
  const flag = (name: "verified" | "rating_min", value: string) => ({
    checked: params.has(name),
    onChange: () => change({ [name]: params.has(name) ? null : value }),
  });
  return (
    <DialogButton className="chip" label={label} title={t("filters.title")}>
      {(close) => (
        <>
          <div className="pair">
            <PriceLimit name="price_min" />
            <PriceLimit name="price_max" />
          </div>
          <div className="row">
            <Check label={t("filters.verified")} {...flag("verified", "true")} />
            <Check label={t("filters.wellRated")} {...flag("rating_min", "4")} />
          </div>
          {FACETS.map((name) => (
            <Choices key={name} name={name} choices={page?.facets?.[name] ?? []} />
          ))}
          <Choices name="listing_type" choices={usualValues("listing_type").map((value) => ({ value }))} />
          <footer className="spread">
            <button className="link" onClick={() => change(cleared(FILTERS))}>
              {t("filters.clear")}
            </button>
            <button className="button primary" onClick={close}>
              {t("filters.show", { count: page?.total ?? 0 })}
            </button>
          </footer>
        </>
      )}
    </DialogButton>
  );
}

export function filterText(name: (typeof FILTERS)[number], value: string) {
  if (name === "verified") return value === "true" ? t("badge.verified") : t("filters.unverified");
  if (name === "user_id" || name === "organization_id") return t("filters.oneSeller");
  if (name === "price_min" || name === "price_max" || name === "rating_min") return `${t(`field.${name}`)} ${value}`;
  return translated(name, value);
}

export function ActiveFilters() {
  const { params, change } = useSearchState();
  return FILTERS.flatMap((name) =>
    [...new Set(params.getAll(name))].map((value) => (
      <button
        key={`${name}=${value}`}
        className="chip on"
        aria-label={t("filters.remove", { filter: filterText(name, value) })}
        onClick={() => change({ [name]: params.getAll(name).filter((other) => other !== value) })}
      >
        {filterText(name, value)}
        <X />
      </button>
    )),
  );
}
