import type { ReactNode } from "react";
import { attributeLabel } from "../../categories/labels";
import { t } from "../../i18n";
import { Check, Field } from "../../ui/Form";
import { hasValues, MOST, type AttributeRow, type Problems } from "./form";
import { NameFields, NameList } from "./NameFields";

const TYPES = ["choice", "choices", "number", "boolean"] as const;

export function attributeTitle({ name, labels }: AttributeRow) {
  return attributeLabel({ key: name, labels }) || name || t("categories.newAttribute");
}

interface Props {
  row: AttributeRow;
  /** A new one starts open, with the focus. */
  isNew: boolean;
  problems: Problems;
  buttons: ReactNode;
  onChange: (row: AttributeRow) => void;
}

export function AttributeEditor({ row, isNew, problems, buttons, onChange }: Props) {
  const title = attributeTitle(row);
  return (
    <div className="attribute-editor">
      <details open={isNew} aria-label={title}>
        <summary>
          <strong>{title}</strong> <span>{t(`attributeType.${row.type}`)}</span>
        </summary>
        <div className="stack">
          <NameFields
            row={row}
            label={`${t("categories.key")} *`}
            problems={problems}
            input={{ required: true, autoFocus: isNew, maxLength: MOST.keyLength }}
            onChange={onChange}
          />
          <div className="pair">
            <Field label={t("categories.type")}>
              {(control) => (
                <select
                  {...control}
                  value={row.type}
                  onChange={({ target }) => onChange({ ...row, type: target.value as AttributeRow["type"] })}
                >
                  {TYPES.map((type) => (
                    <option key={type} value={type}>
                      {t(`attributeType.${type}`)}
                    </option>
                  ))}
                </select>
              )}
            </Field>
            {row.type === "number" && (
              <Field label={t("categories.unit")}>
                {(control) => (
                  <input
                    {...control}
                    value={row.unit}
                    onChange={({ target }) => onChange({ ...row, unit: target.value })}
                  />
                )}
              </Field>
            )}
          </div>
          <Check
            label={t("categories.required")}
            checked={row.required}
            onChange={({ target }) => onChange({ ...row, required: target.checked })}
          />
          {hasValues(row) && (
            <NameList
              kind="value"
              rows={row.values}
              least={1}
              most={MOST.values}
              problems={problems}
              onChange={(values) => onChange({ ...row, values })}
            />
          )}
        </div>
      </details>
      {buttons}
    </div>
  );
}
