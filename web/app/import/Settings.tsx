import { LISTING_TYPES, listingTypeNamed } from "../api/types";
import { t } from "../i18n";
import { Field } from "../ui/Form";
import { withDefault, type ChoiceProps } from "./choices";
import { fieldLabel } from "./Columns";

const ENCODINGS = ["UTF-8", "windows-1252", "windows-1251", "windows-1250", "windows-1254", "KOI8-R", "IBM866"];
const DEFAULTS = ["category", "currency", "town"];

interface SettingProps<T> {
  label: string;
  value?: T;
  onChange: (value?: T) => void;
}

/** Reports its text once the typing is done, since every change has the file read again. */
function TextSetting({
  label,
  value = "",
  onChange,
  ...more
}: SettingProps<string> & { hint?: string; placeholder?: string }) {
  return (
    <Field label={label} hint={more.hint}>
      {(control) => (
        <input
          {...control}
          key={value}
          defaultValue={value}
          placeholder={more.placeholder}
          maxLength={100}
          onBlur={({ currentTarget }) => currentTarget.value.trim() !== value && onChange(currentTarget.value.trim())}
          onKeyDown={({ key, currentTarget }) => key === "Enter" && currentTarget.blur()}
        />
      )}
    </Field>
  );
}

interface ChoiceSettingProps<T> extends SettingProps<T> {
  options: readonly T[];
  name?: (option: T) => string;
}

function ChoiceSetting<T extends string>({ label, value, onChange, options, name = String }: ChoiceSettingProps<T>) {
  return (
    <Field label={label}>
      {(control) => (
        <select
          {...control}
          value={value ?? ""}
          onChange={({ currentTarget }) => onChange(options.find((option) => option === currentTarget.value))}
        >
          <option value="">{t("import.automatic")}</option>
          {options.map((option) => (
            <option key={option} value={option}>
              {name(option)}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** What holds for the whole file. Another type has other fields and another sheet other columns, so both start over. */
export function Settings({
  sheets,
  currency,
  choices,
  choose,
}: ChoiceProps & { sheets: string[]; currency?: string | null }) {
  return (
    <section className="panel stack" aria-label={t("import.defaults")}>
      <h2>{t("import.defaults")}</h2>
      <div className="import-columns">
        <Field label={t("search.types")}>
          {(control) => (
            <select
              {...control}
              value={choices.type}
              onChange={({ target }) =>
                choose({ type: listingTypeNamed(target.value) ?? "product", columns: new Map() })
              }
            >
              {LISTING_TYPES.map((type) => (
                <option key={type} value={type}>
                  {t(`types.${type}`)}
                </option>
              ))}
            </select>
          )}
        </Field>
        {DEFAULTS.map((field) => (
          <TextSetting
            key={field}
            label={fieldLabel(field)}
            placeholder={field === "currency" ? (currency ?? "EUR") : undefined}
            hint={field === "town" ? t("import.townHint") : undefined}
            value={choices.defaults[field]}
            onChange={(value = "") => choose(withDefault(choices, field, value))}
          />
        ))}
        {sheets.length > 1 && (
          <ChoiceSetting
            label={t("import.sheet")}
            options={sheets}
            value={choices.sheet ?? sheets[0]}
            onChange={(sheet) => choose({ sheet, columns: new Map() })}
          />
        )}
      </div>
      <details>
        <summary>{t("import.more")}</summary>
        <div className="import-columns">
          <ChoiceSetting
            label={t("import.decimal")}
            options={["point", "comma"] as const}
            name={(mark) => t(`import.decimal.${mark}`)}
            value={choices.decimal}
            onChange={(decimal) => choose({ decimal })}
          />
          <ChoiceSetting
            label={t("import.dates")}
            options={["day-first", "month-first"] as const}
            name={(order) => t(`import.dates.${order}`)}
            value={choices.dates}
            onChange={(dates) => choose({ dates })}
          />
          <ChoiceSetting
            label={t("import.encoding")}
            options={ENCODINGS}
            value={choices.encoding}
            onChange={(encoding) => choose({ encoding, columns: new Map() })}
          />
          <TextSetting
            label={t("import.idPrefix")}
            hint={t("import.idPrefixHint")}
            value={choices.id_prefix}
            onChange={(id_prefix) => choose({ id_prefix })}
          />
        </div>
      </details>
    </section>
  );
}
