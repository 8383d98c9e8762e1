import { expect, test } from "vitest";
import openapi from "../../../functions/search/openapi.json";
import { LISTING_TYPES } from "../api/types";
import { fieldsOf, WITH_OWN_EDITOR } from "./fields";

// Saving replaces the whole listing, so the form would erase a field that it does not know.
test("the form has every field that an owner can set", () => {
  const plain = LISTING_TYPES.flatMap((type) => fieldsOf(type)).map((field) => field.name);
  const inApi = Object.keys(openapi.components.schemas.Content.properties);
  expect(new Set([...plain, ...WITH_OWN_EDITOR])).toEqual(new Set(inApi));
});
