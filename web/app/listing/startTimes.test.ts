import { expect, test } from "vitest";
import { startsByDay } from "./startTimes";

function starts(from: string, to: string, minutes: number) {
  const free = [{ start: `2027-03-01T${from}:00Z`, end: `2027-03-01T${to}:00Z` }];
  return [...startsByDay(free, minutes, Infinity).values()]
    .flat()
    .map((start) => new Date(start).toISOString().slice(11, 16));
}

test("starts are on the half hour and leave room for the whole booking", () => {
  expect(starts("09:05", "11:30", 60)).toEqual(["09:30", "10:00", "10:30"]);
});

test("a gap that only just fits is offered, and a shorter one is not", () => {
  expect(starts("09:15", "10:15", 60)).toEqual(["09:15"]);
  expect(starts("09:15", "10:00", 60)).toEqual([]);
});
