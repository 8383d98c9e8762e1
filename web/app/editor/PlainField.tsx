import type { ComponentProps } from "react";
import { t, translated, usualValues } from "../i18n";
import { Check, Field, type Control } from "../ui/Form";
import type { FieldSpec, Kind } from "./fields";
import { toText } from "./values";

const ROWS: Partial<Record<Kind, number>> = { paragraphs: 5, lines: 2, urls: 2, pairs: 3, contact: 2 };

/** A box that offers some texts, and takes any other too. */
export function SuggestingInput({ suggestions, ...input }: { suggestions: string[] } & ComponentProps<"input">) {
  const listId = suggestions.length > 0 ? `${input.id}-suggestions` : undefined;
  return (
    <>
      <input {...input} autoComplete="off" list={listId} />
      {listId && (
        <datalist id={listId}>
          {[...new Set(suggestions)].map((one) => (
            <option key={one} value={one} />
          ))}
        </datalist>
      )}
    </>
  );
}

function Input({ field, text, control }: { field: FieldSpec; text: string; control: Control }) {
  const { name, kind, usual, maxLength, isRequired } = field;
  const common = { ...control, name, required: isRequired, defaultValue: text };
  const usualTexts = usual ? usualValues(usual).map((value) => translated(usual, value)) : [];
  if (ROWS[kind]) return <textarea {...common} maxLength={maxLength} rows={ROWS[kind]} />;
  if (kind === "choice") {
    // The API takes any text here, so a listing may bring a choice of its own.
    return (
      <select {...common}>
        {[...new Set(["", ...usualTexts, text])].map((choice) => (
          <option key={choice} value={choice}>
            {choice || t("common.none")}
          </option>
        ))}
      </select>
    );
  }
  return (
    <SuggestingInput
      {...common}
      maxLength={maxLength}
      type={kind === "moment" ? "datetime-local" : "text"}
      inputMode={kind === "money" || kind === "number" ? "decimal" : undefined}
      suggestions={usualTexts}
    />
  );
}

export function PlainField({ field, value, error }: { field: FieldSpec; value: unknown; error?: string }) {
  const { name, kind, unit, isRequired } = field;
  const hint = field.hint ?? (unit && (`hint.${unit}` as const));
  const label = t(`field.${name}`);
  if (kind === "flag")
    return (
      <div className="wide">
        <Check name={name} label={label} defaultChecked={value === true} />
      </div>
    );
  return (
    <Field
      label={isRequired ? `${label} *` : label}
      hint={hint && t(hint)}
      error={error}
      isWide={kind in ROWS || name === "title"}
    >
      {(control) => <Input field={field} text={toText(field, value)} control={control} />}
    </Field>
  );
}
