import { createStore, remembered } from "../store";
import { en } from "./en";
import type { Key, Messages } from "./messages";

export type { FieldName, Key, Messages } from "./messages";

/** An ISO 639 code, such as `de`. */
export type Language = Lowercase<string>;

/** A language is a file named by its code, which exports its messages under that code. It is loaded when chosen. */
const files = import.meta.glob<Record<string, Messages>>(["./??.ts", "./???.ts", "!./en.ts"]);

/** The language's name for itself, with a capital: Deutsch, Русский. */
function nativeName(code: string) {
  const name = new Intl.DisplayNames(code, { type: "language" }).of(code) ?? code;
  return name.charAt(0).toLocaleUpperCase(code) + name.slice(1);
}

export const LANGUAGES: Record<string, { name: string; load: () => Promise<Messages> }> = {
  en: { name: "English", load: async () => en },
};
for (const [path, importFile] of Object.entries(files)) {
  const code = path.slice("./".length, -".ts".length);
  const load = async () => {
    const messages = (await importFile())[code];
    if (!messages) throw new Error(`${path} must export its messages as ${code}`);
    return messages;
  };
  LANGUAGES[code] = { name: nativeName(code), load };
}

/** The root component subscribes to this, so a change of language renders every text again. */
export const wording = createStore({ language: "en" as Language, locale: "en", messages: en as Messages });

const isLanguage = (code?: string | null): code is Language => Object.hasOwn(LANGUAGES, code ?? "");
const languageOf = (locale: string) => locale.split("-")[0];

async function load(language: Language) {
  // The browser's region decides the formats: en-IE and en-US write dates differently.
  const regional = navigator.languages.find((locale) => languageOf(locale) === language && /^[a-z\d-]+$/i.test(locale));
  wording.set({ language, locale: regional ?? language, messages: (await LANGUAGES[language]?.load()) ?? en });
  document.documentElement.lang = language;
}

export function loadPreferredLanguage() {
  return load([remembered.get("language"), ...navigator.languages.map(languageOf)].find(isLanguage) ?? "en");
}

export function chooseLanguage(language: Language) {
  remembered.set("language", language);
  return load(language);
}

/** The message with each `{name}` filled in. `count` picks among plural forms. */
export function t(key: Key, values: Record<string, string | number> = {}) {
  const { locale, messages } = wording.get();
  const message: Required<Messages>[Key] = messages[key] ?? en[key];
  const form =
    typeof message === "string"
      ? message
      : (message[new Intl.PluralRules(locale).select(Number(values.count))] ?? message.other);
  return form.replace(/\{(\w+)\}/g, (_, name: string) => values[name]?.toLocaleString(locale) ?? "");
}

/** For free text that has usual values, such as a condition: their translation, or else the text itself. */
export function translated(group: string, value: string) {
  const key = `${group}.${value.toLowerCase()}`;
  return Object.hasOwn(en, key) ? t(key as Key) : value;
}

/** The values of a group that have a translation, such as the usual conditions. */
export function usualValues(group: string) {
  return Object.keys(en).flatMap((key) => (key.startsWith(`${group}.`) ? [key.slice(group.length + 1)] : []));
}
