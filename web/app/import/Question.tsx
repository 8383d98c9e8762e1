import type { ReactNode } from "react";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { Field, Form, text } from "../ui/Form";
import { withColumn, withDefault, type ChoiceProps, type Choices } from "./choices";
import { ColumnSelect, fieldLabel } from "./Columns";
import type { Conversion } from "./requests";

/** Fields for which one value can suit a whole file. */
const SHARED_FIELDS = ["category", "currency"];

interface Props extends ChoiceProps {
  page: Conversion;
  question: Schemas["ImportQuestion"];
}

function Asking({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="panel stack import-question" aria-label={t("import.question")}>
      <h2 aria-live="polite">{title}</h2>
      {children}
    </section>
  );
}

function MissingField({ page, question, choices, choose }: Props) {
  const field = question.field ?? "";
  return (
    <Asking title={t("import.askMissing", { field: fieldLabel(field) })}>
      <Field label={t("import.fromColumn")}>
        {(control) => (
          <select {...control} value="" onChange={(event) => choose(withColumn(choices, event.target.value, field))}>
            <option value="">{t("import.pick")}</option>
            {page.columns.map(({ name }, index) => (
              <option key={index} value={name}>
                {name}
              </option>
            ))}
          </select>
        )}
      </Field>
      {SHARED_FIELDS.includes(field) && (
        <Form
          key={field}
          submit={t("import.useValue")}
          onSubmit={async (form) => choose(withDefault(choices, field, text(form, "value")))}
        >
          <Field label={t("import.oneValue")}>{(control) => <input {...control} name="value" required />}</Field>
        </Form>
      )}
    </Asking>
  );
}

/** What the reader will not guess, since a wrong guess would publish a wrong price or date. */
export function Question(props: Props) {
  const { page, question, choices, choose } = props;
  const field = question.field ?? "";
  const values = { column: question.columns[0] ?? "", example: question.example ?? "" };
  const answer = (label: string, change: Partial<Choices>) => (
    <button key={label} className="button" onClick={() => choose(change)}>
      {label}
    </button>
  );
  switch (question.topic) {
    case "decimal":
      return (
        <Asking title={t("import.askDecimal", values)}>
          <div className="row">
            {answer(t("import.decimal.point"), { decimal: "point" })}
            {answer(t("import.decimal.comma"), { decimal: "comma" })}
          </div>
        </Asking>
      );
    case "dates":
      return (
        <Asking title={t("import.askDates", values)}>
          <div className="row">
            {answer(t("import.dates.day-first"), { dates: "day-first" })}
            {answer(t("import.dates.month-first"), { dates: "month-first" })}
          </div>
        </Asking>
      );
    case "rival_columns":
      return (
        <Asking title={t("import.askRivals", { field: fieldLabel(field) })}>
          <div className="row">{question.columns.map((name) => answer(name, withColumn(choices, name, field)))}</div>
        </Asking>
      );
    case "unknown_column":
      return (
        <Asking title={t("import.askUnknown")}>
          <p>{t("import.askUnknownText")}</p>
          <div className="import-columns">
            {page.columns
              .filter(({ name }) => question.columns.includes(name))
              .map((column, index) => (
                <ColumnSelect key={index} {...{ column, choices, choose }} fields={page.fields} isInDoubt />
              ))}
          </div>
        </Asking>
      );
    case "missing_field":
      return <MissingField {...props} />;
  }
}
