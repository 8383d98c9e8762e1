import { translated, usualValues, type Key } from "../i18n";
import { InputError } from "../ui/InputError";
import { webUrl } from "../ui/links";
import type { FieldSpec } from "./fields";

const pieces = (text: string, separator: string) =>
  text
    .split(separator)
    .map((piece) => piece.trim())
    .filter(Boolean);
const pairLines = (pairs: object) =>
  Object.entries(pairs).map(([name, value]) => `${name}: ${typeof value === "string" ? value : JSON.stringify(value)}`);

function localMoment(moment: string) {
  const at = new Date(moment);
  return new Date(at.getTime() - at.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** A field's value as the text of its input. */
export function toText({ kind, usual }: FieldSpec, value: unknown): string {
  if (value == null || value === false) return "";
  if (Array.isArray(value)) return value.join(kind === "words" ? ", " : "\n");
  if (typeof value === "object") return pairLines(value).join("\n");
  if (kind === "moment") return localMoment(String(value));
  return usual ? translated(usual, String(value)) : String(value);
}

function decimal(text: string, pattern: RegExp, errorKey: Key) {
  const plain = text.replace(/\s/g, "").replace(",", ".");
  if (!pattern.test(plain)) throw new InputError(errorKey);
  return Number(plain);
}

/** Parses `name: value` lines. An unchanged line keeps its old value, which may be a number or an object. */
function pairs(text: string, before: unknown) {
  const kept = Object.entries(before ?? {});
  return Object.fromEntries(
    pieces(text, "\n").map((line) => {
      const [, name, value] = /^(.+?)\s*:\s*(.*)$/.exec(line) ?? [];
      if (!name) throw new InputError("invalid.pairs");
      return kept.find(([key, old]) => pairLines({ [key]: old })[0] === line) ?? [name, value];
    }),
  );
}

/** The value for the API. Text that was not changed gives exactly the value `before`. */
export function fromText(field: FieldSpec, typed: string, before?: unknown): unknown {
  const { kind, usual } = field;
  const text = typed.trim();
  if (kind === "flag") return text !== "";
  if (text === "" && field.isRequired) throw new InputError("invalid.required");
  if (text === "") return undefined;
  if (typed === toText(field, before)) return before;
  switch (kind) {
    case "money":
      return decimal(text, /^\d{1,8}(\.\d{1,2})?$/, "invalid.money");
    case "number":
      return decimal(text, /^\d+(\.\d+)?$/, "invalid.number");
    case "words":
      return pieces(text, ",");
    case "lines":
      return pieces(text, "\n");
    case "urls":
      if (!pieces(text, "\n").every(webUrl)) throw new InputError("invalid.url");
      return pieces(text, "\n");
    case "pairs":
      return pairs(text, before);
    case "contact":
      return pieces(text, "\n").every((line) => /^[^:]+: /.test(line)) ? pairs(text, undefined) : text;
    case "moment":
      return new Date(text).toISOString();
    case "paragraphs":
      return text;
    case "choice":
    case "text": {
      // Usual values are stored in English, so that filters and translations work across languages.
      const known =
        usual && usualValues(usual).find((value) => translated(usual, value).toLowerCase() === text.toLowerCase());
      return known && usual === "category" ? known.charAt(0).toUpperCase() + known.slice(1) : known || text;
    }
  }
}
