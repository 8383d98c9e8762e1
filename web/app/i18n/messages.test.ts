import { expect, test } from "vitest";
import { LANGUAGES, t, wording, type Key } from ".";
import { en } from "./en";
import { ru } from "./ru";

const placeholders = (message: unknown) => new Set(JSON.stringify(message).match(/\{\w+\}/g));

test.each(Object.values(LANGUAGES))("$name fills in the same values as English", async ({ load }) => {
  for (const [key, message] of Object.entries(await load()))
    expect(placeholders(message), key).toEqual(placeholders(en[key as Key]));
});

test("Russian has three plural forms", () => {
  wording.set({ language: "ru", locale: "ru", messages: ru });
  expect([21, 3, 11].map((count) => t("search.total", { count }))).toEqual([
    "21 объявление",
    "3 объявления",
    "11 объявлений",
  ]);
});

test("a language is listed under its own name, English first", () => {
  expect(Object.keys(LANGUAGES)[0]).toBe("en");
  expect([LANGUAGES.de?.name, LANGUAGES.ru?.name]).toEqual(["Deutsch", "Русский"]);
});
