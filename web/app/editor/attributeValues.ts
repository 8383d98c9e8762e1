import type { Attribute } from "../api/types";
import { named, valuesOf } from "../categories/labels";
import { plainText } from "../categories/specifications";
import { wording } from "../i18n";
import { InputError } from "../ui/InputError";

/** Reads "120,000" in English and "120.000" in German as thousands. Otherwise a comma or a point starts the fraction. */
export function parseNumber(typed: string) {
  const text = typed.replace(/[\s'’]/g, "").replace("−", "-");
  const usesDecimalComma = (0.5).toLocaleString(wording.get().locale).includes(",");
  const grouped = usesDecimalComma ? /^-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/ : /^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;
  const ungrouped = grouped.test(text) ? text.replaceAll(usesDecimalComma ? "." : ",", "") : text;
  const plain = ungrouped.replace(",", ".");
  if (!/^-?\d{1,15}(\.\d+)?$/.test(plain)) throw new InputError("invalid.anyNumber");
  return Number(plain);
}

/** What an attribute's control holds for a stored value: one text, or one for each ticked box. */
export function toTexts(attribute: Attribute, value: unknown): string[] {
  if (value == null) return [];
  if (attribute.type === "number" && typeof value === "number")
    return [value.toLocaleString(wording.get().locale, { useGrouping: false, maximumFractionDigits: 20 })];
  const declared = valuesOf(attribute);
  const texts = [value].flat().map((one) => named(declared, plainText(one))?.name ?? plainText(one));
  return attribute.type === "choices" ? texts : [texts.join(", ")];
}

/** The value for the API, or nothing if the control is empty. */
export function fromTexts({ type }: Attribute, texts: string[]): unknown {
  const text = texts[0]?.trim();
  if (!text) return undefined;
  if (type === "number") return parseNumber(text);
  if (type === "boolean") return text === "true";
  return type === "choices" ? texts : text;
}
