import { Plus } from "lucide-react";
import { useRef, useState, type ClipboardEvent, type ComponentProps } from "react";
import { LANGUAGES, t } from "../../i18n";
import { Field } from "../../ui/Form";
import { moved, rowOf, type Problems, type Row } from "./form";
import { RowButtons } from "./RowButtons";

interface NameFieldsProps<T> {
  row: T;
  label: string;
  problems: Problems;
  onChange: (row: T) => void;
  /** For the box of the name. */
  input?: ComponentProps<"input">;
}

/** A name, and its label in each of the app's languages. Labels in other languages are kept. */
export function NameFields<T extends Row>({ row, label, problems, onChange, input }: NameFieldsProps<T>) {
  const problem = problems.get(row.id);
  return (
    <div className="name-fields">
      <Field label={label} error={problem && t(problem)}>
        {(control) => (
          <input
            {...control}
            {...input}
            autoComplete="off"
            value={row.name}
            onChange={({ target }) => onChange({ ...row, name: target.value })}
          />
        )}
      </Field>
      {Object.entries(LANGUAGES).map(([code, language]) => (
        <Field key={code} label={language.name}>
          {(control) => (
            <input
              {...control}
              lang={code}
              autoComplete="off"
              value={row.labels[code] ?? ""}
              onChange={({ target }) => onChange({ ...row, labels: { ...row.labels, [code]: target.value } })}
            />
          )}
        </Field>
      ))}
    </div>
  );
}

interface NameListProps {
  kind: "subcategory" | "value";
  rows: Row[];
  /** How many rows it must and may have. */
  least: number;
  most: number;
  problems: Problems;
  onChange: (rows: Row[]) => void;
}

/** The subcategories of a category, or the values of a choice. */
export function NameList({ kind, rows, least, most, problems, onChange }: NameListProps) {
  const [addedId, setAddedId] = useState<number>();
  const addButton = useRef<HTMLButtonElement>(null);
  const label = t(kind === "value" ? "categories.value" : "field.subcategory");

  function add() {
    const row = rowOf({ name: "" });
    setAddedId(row.id);
    onChange([...rows, row]);
  }

  function remove(index: number) {
    onChange(rows.toSpliced(index, 1));
    addButton.current?.focus({ preventScroll: true });
  }

  /** A pasted list gives a row for each of its lines. */
  function paste(event: ClipboardEvent, index: number) {
    const lines = event.clipboardData.getData("text").split("\n");
    const names = lines.map((line) => line.trim()).filter(Boolean);
    if (names.length < 2) return;
    event.preventDefault();
    const added = names.map((name) => rowOf({ name }));
    onChange(rows[index]?.name ? rows.toSpliced(index + 1, 0, ...added) : rows.toSpliced(index, 1, ...added));
  }

  return (
    <>
      {rows.length > 0 && (
        <div className="name-list">
          {rows.map((row, index) => (
            <div key={row.id} role="group" aria-label={`${label} ${index + 1}`}>
              <NameFields
                row={row}
                label={label}
                problems={problems}
                input={{ autoFocus: row.id === addedId, onPaste: (event) => paste(event, index) }}
                onChange={(next) => onChange(rows.with(index, next))}
              />
              <RowButtons
                name={row.name || `${label} ${index + 1}`}
                index={index}
                count={rows.length}
                onMove={(to) => onChange(moved(rows, index, to))}
                onRemove={rows.length > least ? () => remove(index) : undefined}
              />
            </div>
          ))}
        </div>
      )}
      <div className="row">
        <button ref={addButton} type="button" className="button small" disabled={rows.length >= most} onClick={add}>
          <Plus />
          {t(`categories.add.${kind}`)}
        </button>
        <small className="muted">{t("categories.pasteHint")}</small>
      </div>
    </>
  );
}
