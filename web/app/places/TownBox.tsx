import "../styles/places.css";

import { MapPin } from "lucide-react";
import { useEffect, useId, useRef, useState, type ComponentProps, type KeyboardEvent } from "react";
import useSWR from "swr";
import type { Place, Point } from "../api/types";
import { t, type Key } from "../i18n";
import { useDebounced } from "../ui/useDebounced";
import { findTowns, rounded, whereabouts } from "./towns";

const SUGGESTIONS = 6;

interface Props extends Omit<ComponentProps<"input">, "value"> {
  /** The name of the town that is chosen. */
  value: string;
  /** Towns near it are suggested first. */
  near?: Point;
  /** Gets nothing if the box was emptied. */
  onPick: (town?: Place) => void;
  /** The name of a form field that is present while the typed text is not yet a town. */
  unresolvedName?: string;
}

/** A text box that suggests towns. Enter, or leaving the box, takes the first. */
export function TownBox({ value, near, onPick, unresolvedName, ...input }: Props) {
  const [typed, setTyped] = useState<string>();
  const [isOpen, setOpen] = useState(false);
  const [activeId, setActiveId] = useState<string>();
  const [problem, setProblem] = useState<Key>();
  const listId = useId();
  const queryFor = (q: string) => ({ q, limit: SUGGESTIONS, ...(near && rounded(near, 1)) });
  const text = typed?.trim() ?? "";
  const settled = useDebounced(text);
  const { data: found } = useSWR(
    settled ? ["town-suggestions", queryFor(settled)] : null,
    async () => ({ text: settled, towns: await findTowns(queryFor(settled)) }),
    { keepPreviousData: true },
  );
  const suggestions = (isOpen && text && settled && found?.towns) || [];
  const active = suggestions.findIndex((town) => town.id === activeId);

  // A look-up that ends after more was typed, here or elsewhere in the form, must see the newer state.
  const latest = useRef({ typed, onPick });
  useEffect(() => {
    latest.current = { typed, onPick };
  });

  function reset() {
    setTyped(undefined);
    setOpen(false);
    setActiveId(undefined);
    setProblem(undefined);
  }

  function pick(town?: Place) {
    reset();
    latest.current.onPick(town);
  }

  async function takeTyped() {
    setOpen(false);
    if (typed === undefined) return;
    if (!text) return pick();
    const towns = found?.text === text ? found.towns : await findTowns(queryFor(text)).catch(() => undefined);
    if (latest.current.typed !== typed) return;
    if (towns?.[0]) pick(towns[0]);
    else setProblem(towns ? "town.unknown" : "town.failed");
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === "Escape") reset();
    if (event.key === "Enter" && typed !== undefined) {
      event.preventDefault();
      if (suggestions[active]) pick(suggestions[active]);
      else void takeTyped();
    }
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    setOpen(true);
    const next = event.key === "ArrowDown" ? active + 1 : Math.max(active, 0) - 1;
    setActiveId(suggestions.at(next % suggestions.length)?.id);
  }

  return (
    <div className="town-box">
      <MapPin />
      <input
        {...input}
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={suggestions.length > 0}
        aria-controls={listId}
        aria-activedescendant={active >= 0 ? `${listId}-${active}` : undefined}
        autoComplete="off"
        spellCheck={false}
        maxLength={200}
        value={typed ?? value}
        onChange={(event) => {
          reset();
          setTyped(event.target.value);
          setOpen(true);
        }}
        onFocus={(event) => event.target.select()}
        onKeyDown={onKeyDown}
        onBlur={() => void takeTyped()}
      />
      {unresolvedName && text && <input type="hidden" name={unresolvedName} />}
      {/* Keeps the focus in the box, so that the list is still there when the click lands. */}
      <div className="town-popup" hidden={suggestions.length === 0} onMouseDown={(event) => event.preventDefault()}>
        <ul id={listId} role="listbox" aria-label={t("town.suggestions")}>
          {suggestions.map((town, index) => (
            <li
              key={town.id}
              id={`${listId}-${index}`}
              role="option"
              aria-selected={index === active}
              onClick={() => pick(town)}
            >
              {town.name} <small className="muted">{whereabouts(town)}</small>
            </li>
          ))}
        </ul>
        <small className="muted">{t("town.credit")}</small>
      </div>
      {problem && (
        <p className="town-popup field-error" role="alert">
          {t(problem)}
        </p>
      )}
    </div>
  );
}
