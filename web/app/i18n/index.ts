import { createStore, remembered } from "../store";
import { en } from "./en";

export type Key = keyof typeof en;
type NameIn<K> = K extends `field.${infer Name}` ? Name : never;
/** The API's fields and parameters that have a label. */
export type FieldName = NameIn<Key>;
type Plural = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string };
export type Messages = Record<Key, string | Plural>;

export const LANGUAGES = {
  en: { name: "English", load: async (): Promise<Messages> => en },
  de: { name: "Deutsch", load: async () => (await import("./de")).de },
  ru: { name: "Русский", load: async () => (await import("./ru")).ru },
};
export type Language = keyof typeof LANGUAGES;

/** The root follows this, so a change renders every text again. */
export const wording = createStore({ language: "en" as Language, locale: "en", messages: en as Messages });

const isLanguage = (code?: string | null): code is Language => Object.hasOwn(LANGUAGES, code ?? "");
const languageOf = (locale: string) => locale.split("-")[0];

async function load(language: Language) {
  // The browser's region decides the formats: en-IE and en-US write dates differently.
  const regional = navigator.languages.find((locale) => languageOf(locale) === language && /^[a-z\d-]+$/i.test(locale));
  wording.set({ language, locale: regional ?? language, messages: await LANGUAGES[language].load() });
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
  const message = messages[key];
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

/** Those usual values. */
export function usualValues(group: string) {
  return Object.keys(en).flatMap((key) => (key.startsWith(`${group}.`) ? [key.slice(group.length + 1)] : []));
}
