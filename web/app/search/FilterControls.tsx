import { useEffect, useState, type ComponentProps } from "react";
import type { SearchPage } from "../api/types";
import { isSame } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t } from "../i18n";
import { number } from "../i18n/format";
import { Field } from "../ui/Form";
import { withoutValue } from "./attributeScope";
import { cleared, useSearchState, type FilterName } from "./query";

const SHOWN_AT_FIRST = 8;

export interface Choice {
  value: string;
  label: string;
  count?: number;
}

interface ChipGroupProps<T> {
  legend: string;
  choices: T[];
  isChosen: (choice: T) => boolean;
  onToggle: (choice: T) => void;
}

export function ChipGroup<T extends Choice>({ legend, choices, isChosen, onToggle }: ChipGroupProps<T>) {
  const [showsAll, setShowsAll] = useState(false);
  const shown = choices.filter((choice, index) => showsAll || index < SHOWN_AT_FIRST || isChosen(choice));
  if (choices.length === 0) return null;
  return (
    <fieldset>
      <legend>{legend}</legend>
      <div className="row tight">
        {shown.map((choice) => (
          <button key={choice.value} className="chip" aria-pressed={isChosen(choice)} onClick={() => onToggle(choice)}>
            <span className="ellipsis">{choice.label}</span>{" "}
            {choice.count !== undefined && <small>{number(choice.count)}</small>}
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

/** Values of one filter, any of which may be chosen. */
export function Choices({ name, legend, choices }: { name: FilterName; legend: string; choices: Choice[] }) {
  const { params, change } = useSearchState();
  const categories = useCategories();
  const chosen = params.getAll(name);
  const isChosen = ({ value }: Choice) => chosen.some((other) => isSame(other, value));
  const toggle = (choice: Choice) =>
    change(
      isChosen(choice) ? withoutValue(params, name, choice.value, categories) : { [name]: [...chosen, choice.value] },
    );
  return <ChipGroup legend={legend} choices={choices} isChosen={isChosen} onToggle={toggle} />;
}

/** One end of a range. It applies on Enter, or when the box is left. */
export function Limit({ name, label, ...input }: { name: FilterName; label: string } & ComponentProps<"input">) {
  const { params, change } = useSearchState();
  const applied = params.get(name) ?? "";
  const [typed, setTyped] = useState(applied);
  useEffect(() => setTyped(applied), [applied]);
  const apply = (box: HTMLInputElement) =>
    box.reportValidity() && box.value !== applied && change({ [name]: box.value });
  return (
    <Field label={label}>
      {(control) => (
        <input
          {...control}
          {...input}
          type="number"
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
          onBlur={(event) => apply(event.currentTarget)}
          onKeyDown={(event) => event.key === "Enter" && apply(event.currentTarget)}
        />
      )}
    </Field>
  );
}

/** The end of a dialog of filters. `names` are those that it clears. */
export function FilterFooter({ names, page, close }: { names: FilterName[]; page?: SearchPage; close: () => void }) {
  const { change } = useSearchState();
  return (
    <footer className="spread">
      <button className="link" onClick={() => change(cleared(names))}>
        {t("filters.clear")}
      </button>
      <button className="button primary" onClick={close}>
        {t("filters.show", { count: page?.total ?? 0 })}
      </button>
    </footer>
  );
}
