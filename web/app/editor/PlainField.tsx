import { t, translated, usualValues } from "../i18n";
import { Check, Field } from "../ui/Form";
import type { FieldSpec, Kind } from "./fields";
import { toText } from "./values";

const ROWS: Partial<Record<Kind, number>> = { paragraphs: 5, lines: 2, urls: 2, pairs: 3, contact: 2 };

export function PlainField({ field, value, error }: { field: FieldSpec; value: unknown; error?: string }) {
  const { name, kind, usual, hint, maxLength, isRequired } = field;
  const label = t(`field.${name}`);
  if (kind === "flag")
    return (
      <div className="wide">
        <Check name={name} label={label} defaultChecked={value === true} />
      </div>
    );
  const input = { name, maxLength, required: isRequired, defaultValue: toText(field, value) };
  const rows = ROWS[kind];
  return (
    <Field
      label={isRequired ? `${label} *` : label}
      hint={hint && t(hint)}
      error={error}
      isWide={!!rows || name === "title"}
    >
      {(control) =>
        rows ? (
          <textarea {...control} {...input} rows={rows} />
        ) : (
          <>
            <input
              {...control}
              {...input}
              type={kind === "moment" ? "datetime-local" : "text"}
              autoComplete="off"
              inputMode={kind === "money" || kind === "number" ? "decimal" : undefined}
              list={usual && `${control.id}-usual`}
            />
            {usual && (
              <datalist id={`${control.id}-usual`}>
                {usualValues(usual).map((one) => (
                  <option key={one} value={translated(usual, one)} />
                ))}
              </datalist>
            )}
          </>
        )
      }
    </Field>
  );
}
