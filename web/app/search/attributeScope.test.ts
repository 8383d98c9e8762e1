import { expect, test } from "vitest";
import type { Category, SearchPage } from "../api/types";
import { attributesInScope, withoutValue } from "./attributeScope";

const category = (name: string, values: Record<string, string[]>): Category => ({
  name,
  labels: {},
  subcategories: [],
  attributes: Object.entries(values).map(([key, values]) => ({
    key,
    type: "choice",
    labels: {},
    required: false,
    values,
  })),
});
const CATEGORIES = [
  category("Cars", { fuel: ["Diesel"], colour: ["Red"] }),
  category("Bikes", { frame: ["M"], colour: ["Blue"] }),
];

function scope(query: string, counts: Record<string, number> = {}) {
  const facet = Object.entries(counts).map(([value, count]) => ({ value, count }));
  const page = { total: facet.reduce((sum, { count }) => sum + count, 0), facets: { category: facet } };
  return attributesInScope(CATEGORIES, new URLSearchParams(query), page as unknown as SearchPage);
}
const keys = (...given: Parameters<typeof scope>) => scope(...given).map(({ key }) => key);

test("without a chosen category, the one that most matches are in gives the filters", () => {
  expect(keys("q=bike", { Bikes: 3, Repairs: 2 })).toEqual(["frame", "colour"]);
  expect(keys("q=red", { Bikes: 2, Cars: 2 })).toEqual([]);
  expect(keys("category=Repairs", { Bikes: 9, Repairs: 1 })).toEqual([]);
});

test("a filter that finds nothing stays on offer", () => {
  expect(keys("spec.fuel=Steam")).toEqual(["fuel", "colour"]);
});

test("categories share the filter of a shared key, which stays while one of them is chosen", () => {
  const query = "category=cars&category=Bikes&spec.fuel=Diesel&spec.colour=Red";
  expect(keys(query)).toEqual(["fuel", "colour", "frame"]);
  expect(scope(query)[1]?.values).toEqual(["Red", "Blue"]);
  expect(withoutValue(new URLSearchParams(query), "category", "Cars", CATEGORIES)).toEqual({
    category: ["Bikes"],
    "spec.fuel": null,
  });
});
