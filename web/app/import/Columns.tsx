import type { Schemas } from "../api/types";
import { t, translated, wording } from "../i18n";
import { Field } from "../ui/Form";
import { LEFT_OUT, withColumn, type ChoiceProps } from "./choices";
import type { Conversion } from "./requests";

/** A field's label. Those that no form shows have one under `import.field`. */
export function fieldLabel(field: string) {
  if (field.startsWith("spec.")) return `${t("field.specifications")}: ${field.slice("spec.".length)}`;
  const label = translated("field", field);
  return label === field ? translated("import.field", field) : label;
}

interface SelectProps extends ChoiceProps {
  column: Schemas["ImportColumn"];
  fields: string[];
  /** Whether to ask, and show no guess. */
  isInDoubt?: boolean;
}

export function ColumnSelect({ column, fields, isInDoubt, choices, choose }: SelectProps) {
  const guess = isInDoubt ? "" : (column.fields?.[0] ?? LEFT_OUT);
  const value = choices.columns.get(column.name) ?? guess;
  const options = [...new Set([...fields, ...(column.fields ?? [])])]
    .map((field) => ({ field, label: fieldLabel(field) }))
    .sort((one, other) => one.label.localeCompare(other.label, wording.get().locale));
  return (
    <Field label={column.name} hint={column.examples.join(" · ")}>
      {(control) => (
        <select
          {...control}
          value={value}
          data-left-out={value === LEFT_OUT}
          onChange={(event) => choose(withColumn(choices, column.name, event.currentTarget.value))}
        >
          {value === "" && <option value="">{t("import.pick")}</option>}
          <option value={LEFT_OUT}>{t("import.leaveOut")}</option>
          {options.map(({ field, label }) => (
            <option key={field} value={field}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** Each column with its guessed meaning, to correct. */
export function Columns({ page, ...props }: ChoiceProps & { page: Conversion }) {
  const columns = page.columns.filter(({ name, fields }) => fields && !page.question?.columns.includes(name));
  if (columns.length === 0) return null;
  return (
    <section className="panel stack" aria-label={t("import.columns")}>
      <h2>{t("import.columns")}</h2>
      <p className="muted">{t("import.columnsText")}</p>
      <div className="import-columns">
        {columns.map((column, index) => (
          <ColumnSelect key={index} column={column} fields={page.fields} {...props} />
        ))}
      </div>
    </section>
  );
}
