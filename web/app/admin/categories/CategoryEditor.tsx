import { Plus } from "lucide-react";
import { useEffect, useRef, useState, type FormEvent } from "react";
import { Link, useLocation } from "wouter";
import { useAction } from "../../api/hooks";
import type { Category } from "../../api/types";
import { named } from "../../categories/labels";
import { t } from "../../i18n";
import { InputError } from "../../ui/InputError";
import { NotFound } from "../../ui/NotFound";
import { ErrorNote, Failure, Loading } from "../../ui/States";
import { toast } from "../../ui/Toast";
import { useUrlParams } from "../../useUrlParams";
import { AttributeEditor, attributeTitle } from "./AttributeEditor";
import {
  attributeRowOf,
  categoryOf,
  categoryRowOf,
  MOST,
  moved,
  problemsOf,
  type AttributeRow,
  type Problems,
} from "./form";
import { NameFields, NameList } from "./NameFields";
import { RowButtons } from "./RowButtons";
import { CATEGORIES_PATH, useStoredCategories } from "./stored";

interface AttributesProps {
  rows: AttributeRow[];
  problems: Problems;
  onChange: (rows: AttributeRow[]) => void;
}

function Attributes({ rows, problems, onChange }: AttributesProps) {
  const [addedIds, setAddedIds] = useState<number[]>([]);
  const addButton = useRef<HTMLButtonElement>(null);
  function add() {
    const row = attributeRowOf();
    setAddedIds([...addedIds, row.id]);
    onChange([...rows, row]);
  }
  function remove(index: number) {
    onChange(rows.toSpliced(index, 1));
    addButton.current?.focus({ preventScroll: true });
  }
  return (
    <section className="panel stack">
      <h2>{t("categories.attributes")}</h2>
      <p className="muted">{t("categories.attributesHint")}</p>
      {rows.map((row, index) => (
        <AttributeEditor
          key={row.id}
          row={row}
          isNew={addedIds.includes(row.id)}
          problems={problems}
          onChange={(next) => onChange(rows.with(index, next))}
          buttons={
            <RowButtons
              name={attributeTitle(row)}
              index={index}
              count={rows.length}
              onMove={(to) => onChange(moved(rows, index, to))}
              onRemove={() => remove(index)}
            />
          }
        />
      ))}
      <div className="row">
        <button
          ref={addButton}
          type="button"
          className="button small"
          disabled={rows.length >= MOST.attributes}
          onClick={add}
        >
          <Plus />
          {t("categories.add.attribute")}
        </button>
      </div>
    </section>
  );
}

interface FormProps {
  initial?: Category;
  otherNames: string[];
  onSave: (category: Category) => Promise<void>;
}

function CategoryForm({ initial, otherNames, onSave }: FormProps) {
  const [row, setRow] = useState(() => categoryRowOf(initial));
  const [problems, setProblems] = useState<Problems>(new Map());
  const form = useRef<HTMLFormElement>(null);
  const saving = useAction();

  useEffect(() => {
    const invalid = [...(form.current?.querySelectorAll<HTMLElement>("[aria-invalid]") ?? [])];
    for (const box of invalid) box.closest("details")?.setAttribute("open", "");
    invalid[0]?.focus();
  }, [problems]);

  function save(event: FormEvent) {
    event.preventDefault();
    const found = problemsOf(row, otherNames);
    setProblems(found);
    if (found.size === 0) void saving.run(() => onSave(categoryOf(row)));
  }

  return (
    <form ref={form} className="stack" noValidate onSubmit={save}>
      <section className="panel stack">
        <NameFields
          row={row}
          label={`${t("common.name")} *`}
          problems={problems}
          input={{ required: true }}
          onChange={setRow}
        />
        <p className="muted">{t("categories.nameHint")}</p>
      </section>
      <section className="panel stack">
        <h2>{t("categories.subcategories")}</h2>
        <NameList
          kind="subcategory"
          rows={row.subcategories}
          least={0}
          most={MOST.subcategories}
          problems={problems}
          onChange={(subcategories) => setRow({ ...row, subcategories })}
        />
      </section>
      <Attributes rows={row.attributes} problems={problems} onChange={(attributes) => setRow({ ...row, attributes })} />
      <div className="form-bar row">
        <button className="button primary" disabled={saving.isBusy}>
          {t("common.save")}
        </button>
        <Link className="button" href={CATEGORIES_PATH}>
          {t("common.cancel")}
        </Link>
        <ErrorNote error={saving.error} />
      </div>
    </form>
  );
}

/** Edits the category that the URL names, or a new one. */
export function CategoryEditor() {
  const name = useUrlParams().get("name");
  const [, navigate] = useLocation();
  const { request, update } = useStoredCategories();
  const { data: categories, error, mutate } = request;
  if (error) return <Failure error={error} retry={mutate} />;
  if (!categories) return <Loading />;
  const initial = name === null ? undefined : named(categories, name);
  if (name !== null && !initial) return <NotFound />;

  async function save(edited: Category) {
    await update((stored) => {
      if (!initial) return [...stored, edited];
      const current = named(stored, initial.name);
      if (JSON.stringify(current) !== JSON.stringify(initial)) throw new InputError("error.stale");
      return stored.map((category) => (category === current ? edited : category));
    });
    toast(t("common.saved"));
    navigate(CATEGORIES_PATH);
  }
  const otherNames = categories.filter((category) => category !== initial).map((category) => category.name);
  return (
    <>
      <h1>{t(initial ? "categories.edit" : "categories.new")}</h1>
      <CategoryForm key={name} initial={initial} otherNames={otherNames} onSave={save} />
    </>
  );
}
