import { Search, X } from "lucide-react";
import { useEffect, useId, useRef, useState, type KeyboardEvent } from "react";
import useSWR from "swr";
import { publicApi, unwrap } from "../api/client";
import type { Place, Understood } from "../api/types";
import { t } from "../i18n";
import { TownBox } from "../places/TownBox";
import { useTownAt } from "../places/towns";
import { useDebounced } from "../ui/useDebounced";
import { apiQuery, centreOf, inTown, usePlaceState, useSearchState, type Changes } from "./query";

function useSuggestions(typed: string, params: URLSearchParams) {
  const settled = useDebounced(typed);
  const isLongEnough = (text: string) => [...text.trim()].length >= 2;
  const query = { ...apiQuery(params, ["page", "sort", "match", "meaning", "understand"]), q: settled, limit: 7 };
  // Answers are kept by their query, so a slow one never replaces a newer one.
  const { data } = useSWR(
    isLongEnough(settled) ? ["suggest", query] : null,
    () => unwrap(publicApi().GET("/suggest", { params: { query } })),
    { keepPreviousData: true },
  );
  return (isLongEnough(typed) && isLongEnough(settled) && data) || [];
}

interface Props {
  /** The town that the last answer names for the `place` parameter. */
  town?: Place | null;
  understood?: Understood | null;
}

export function SearchBox({ town, understood }: Props) {
  const { params, change } = useSearchState();
  const placeState = usePlaceState(understood);
  const searched = params.get("q") ?? "";
  const [typed, setTyped] = useState(searched);
  const [isOpen, setOpen] = useState(false);
  const [chosen, setChosen] = useState<string>();
  const [picked, setPicked] = useState<Place>();
  const place = params.get("place");
  const townAtCentre = useTownAt(centreOf(params));
  const shownTown = place ? (place === picked?.id ? picked : town) : townAtCentre;
  const suggestions = useSuggestions(isOpen ? typed : "", params);
  const active = suggestions.findIndex((suggestion) => suggestion === chosen);
  const input = useRef<HTMLInputElement>(null);
  const listId = useId();

  // Follows the URL when something else changes it, such as the back button.
  useEffect(() => setTyped(searched), [searched]);

  function close() {
    setOpen(false);
    setChosen(undefined);
  }

  function submit(q: string, more?: Changes) {
    setTyped(q);
    close();
    change({ q: q.trim(), match: null, understand: null, ...more });
  }

  function pickTown(next?: Place) {
    setPicked(next);
    const changes = next ? inTown(next.id) : { place: null, lat: null, lng: null };
    if (typed === searched) placeState.change(changes);
    else submit(typed, changes);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === "Escape") close();
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    setOpen(true);
    // The arrow keys cycle through the suggestions and the text as typed.
    const stops = suggestions.length + 1;
    setChosen(suggestions[((active + 1 + stops + (event.key === "ArrowDown" ? 1 : -1)) % stops) - 1]);
  }

  return (
    <form
      className="search-box"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        submit(suggestions[active] ?? typed);
      }}
    >
      <input
        ref={input}
        role="combobox"
        aria-label={t("search.label")}
        placeholder={t("search.placeholder")}
        aria-autocomplete="list"
        aria-expanded={suggestions.length > 0}
        aria-controls={listId}
        aria-activedescendant={active >= 0 ? `${listId}-${active}` : undefined}
        autoComplete="off"
        enterKeyHint="search"
        maxLength={500}
        value={typed}
        onChange={(event) => {
          setTyped(event.target.value);
          setChosen(undefined);
          setOpen(true);
        }}
        onKeyDown={onKeyDown}
        onBlur={close}
      />
      {typed && (
        <button
          type="button"
          className="button icon quiet"
          aria-label={t("search.clear")}
          onClick={() => {
            submit("");
            input.current?.focus();
          }}
        >
          <X />
        </button>
      )}
      <TownBox
        aria-label={t("town.where")}
        placeholder={t("town.where")}
        enterKeyHint="search"
        value={shownTown?.name ?? understood?.place ?? ""}
        near={centreOf(params) ?? shownTown?.location}
        onPick={pickTown}
      />
      <button className="button accent" aria-label={t("search.submit")}>
        <Search />
        <span className="wide-only">{t("search.submit")}</span>
      </button>
      <ul
        id={listId}
        role="listbox"
        aria-label={t("search.suggestions")}
        hidden={suggestions.length === 0}
        // Keeps the focus in the box, so that the list is still there when the click lands.
        onMouseDown={(event) => event.preventDefault()}
      >
        {suggestions.map((suggestion, index) => (
          <li
            key={suggestion}
            id={`${listId}-${index}`}
            role="option"
            aria-selected={index === active}
            onClick={() => submit(suggestion)}
          >
            <Search />
            {suggestion}
          </li>
        ))}
      </ul>
    </form>
  );
}
