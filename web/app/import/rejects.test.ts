import { expect, test } from "vitest";
import { rejectsFile } from "./rejects";

const refusal = (...source: string[]) => ({ line: 1200, column: "Price", cause: '"x" is no price', source });

test("a refused row of a table gets its cause in a first cell", async () => {
  const file = rejectsFile("stock.xlsx", [refusal('"","x"')], '"import_id","Price"');
  expect(file.name).toBe("stock.rejects.csv");
  expect(await file.text()).toBe(
    '"import_error","import_id","Price"\n"Line 1200, column “Price”: ""x"" is no price","","x"\n',
  );
});

test("a refused record keeps its digits, and a broken one its text", async () => {
  const file = rejectsFile("feed.json", [refusal('{"id":12345678901234567890}', "[1,")]);
  expect(await file.text()).toBe(
    '{"import_error":"Line 1200, column “Price”: \\"x\\" is no price","id":12345678901234567890}\n[1,\n',
  );
});
