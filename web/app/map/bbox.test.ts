import { expect, test } from "vitest";
import { bboxOf, cornersOf } from "./bbox";

test("a view across the antimeridian survives the round trip", () => {
  expect(bboxOf(170, -20, 190, -10)).toBe("170,-20,-170,-10");
  expect(cornersOf("170,-20,-170,-10")).toEqual([
    [-20, 170],
    [-10, 190],
  ]);
});

test("a view wider than the world is the world", () => {
  expect(bboxOf(-300, -95, 300, 95)).toBe("-180,-90,180,90");
});

test("a broken box has no corners", () => {
  expect([undefined, "", "1,2,3", "a,b,c,d"].map(cornersOf)).toEqual([undefined, undefined, undefined, undefined]);
});
