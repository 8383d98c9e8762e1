import { expect, test } from "vitest";
import { wording } from "../i18n";
import { parseNumber, toTexts } from "./attributeValues";

const setLocale = (locale: string) => wording.set({ ...wording.get(), locale });

test.each([
  ["en", "120,000", 120_000],
  ["en", "1,234.5", 1234.5],
  ["en", "1.500", 1.5],
  ["en", "2,5", 2.5],
  ["de", "120.000", 120_000],
  ["de", "1,500", 1.5],
  ["de", "0.125", 0.125],
  ["de-CH", "120’000.5", 120_000.5],
  ["ru", "120 000,5", 120_000.5],
  ["ru", "-18", -18],
])("in %s, %s is %d", (locale, typed, value) => {
  setLocale(locale);
  expect(parseNumber(typed)).toBe(value);
});

test.each(["lots", "12 km", "1,2,3", "1e9", "-"])("%s is no number", (typed) => {
  expect(() => parseNumber(typed)).toThrow("Give a number");
});

test.each(["en", "de", "ru"])("in %s, a number's box reads back as that number", (locale) => {
  setLocale(locale);
  for (const value of [1.234, 1234, 120_000.125, -0.5]) {
    const [text = ""] = toTexts({ key: "size", type: "number", labels: {}, required: false }, value);
    expect(parseNumber(text)).toBe(value);
  }
});
