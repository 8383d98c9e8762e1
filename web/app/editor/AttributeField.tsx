import { useId } from "react";
import type { Attribute } from "../api/types";
import { labelAmong, labelWithUnit, valuesOf } from "../categories/labels";
import { t } from "../i18n";
import { Check, Field } from "../ui/Form";
import type { CategoryDraft } from "./useCategoryDraft";

interface Props {
  attribute: Attribute;
  draft: CategoryDraft;
  error?: string;
}

/** Pairs of a value and its label. A stored value that is no longer declared stays on offer. */
function optionsOf(attribute: Attribute, stored: string[]) {
  const values = valuesOf(attribute);
  const options = new Map(values.map(({ name }) => [name, labelAmong(values, name)]));
  if (attribute.type === "boolean") options.set("true", t("common.yes")).set("false", t("common.no"));
  for (const text of stored) if (!options.has(text)) options.set(text, t("attributes.outdated", { value: text }));
  return [...options];
}

export function AttributeField({ attribute, draft, error }: Props) {
  const errorId = useId();
  const texts = draft.textsOf(attribute);
  const options = optionsOf(attribute, draft.storedTexts(attribute));
  const isRequired = draft.isRequired(attribute);
  const label = isRequired ? `${labelWithUnit(attribute)} *` : labelWithUnit(attribute);

  if (attribute.type === "choices") {
    const toggle = (toggled: string) =>
      draft.setTexts(
        attribute,
        texts.includes(toggled) ? texts.filter((text) => text !== toggled) : [...texts, toggled],
      );
    return (
      <fieldset className="wide" tabIndex={-1} data-invalid={error && true} aria-describedby={error && errorId}>
        <legend>{label}</legend>
        <div className="checks">
          {options.map(([value, text]) => (
            <Check key={value} label={text} checked={texts.includes(value)} onChange={() => toggle(value)} />
          ))}
        </div>
        {error && (
          <small id={errorId} className="field-error">
            {error}
          </small>
        )}
      </fieldset>
    );
  }

  const common = {
    required: isRequired,
    value: texts[0] ?? "",
    onChange: ({ target }: { target: { value: string } }) => draft.setTexts(attribute, [target.value]),
  };
  return (
    <Field label={label} error={error}>
      {(control) =>
        attribute.type === "number" ? (
          <input {...control} {...common} inputMode="decimal" autoComplete="off" />
        ) : (
          <select {...control} {...common}>
            <option value="">{t("attributes.unset")}</option>
            {options.map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
        )
      }
    </Field>
  );
}
