// The files are model-written.
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { button, chooseFile, expect, field, row, signIn, test } from "./fixtures";

const counts = (page: Page) => page.getByRole("status").filter({ hasText: "New:" });

async function downloadRefused(page: Page) {
  const started = page.waitForEvent("download");
  await button(page, "Download the refused rows").click();
  const download = await started;
  return { name: download.suggestedFilename(), text: await readFile(await download.path(), "utf8") };
}

test("a seller answers questions, corrects a column, imports, and mends the refused rows", async ({ page, person }) => {
  const ida = await person("Ida");
  const rows = [
    "Bezeichnung;Preis;Regal;organization_id",
    "Eichentisch <3;1,200;oben;",
    "=Stuhl für Kinder;billig;unten;",
    "Bank;80;unten;nobodys",
  ];
  await signIn(page, "Ida", "/dashboard/import");
  await chooseFile(page, "lager.csv", Buffer.from(rows.join("\r\n"), "latin1"));
  await expect(page.getByRole("heading", { name: "How is “1,200” in the column “Preis” meant?" })).toBeVisible();
  await expect(button(page, "Answer the question first")).toBeDisabled();
  await button(page, "Decimal point: 1,234.50").click();
  await field(page, "Or one value for all rows without it").fill("Möbel");
  await button(page, "Use this value").click();
  await expect(row(page, "Eichentisch <3")).toContainText("€1,200");
  await expect(row(page, "Line 3, column “Preis”")).toContainText("billig");
  await expect(field(page, "Bezeichnung")).toHaveValue("title");

  await field(page, "Regal").selectOption({ label: "Subcategory" });
  await field(page, "Currency").fill("CHF");
  await field(page, "Currency").press("Enter");
  await expect(row(page, "Eichentisch <3")).toContainText(/CHF.1,200.*Möbel › oben/);
  expect((await ida.call("GET", "/me/listings")).results).toEqual([]);

  await button(page, "Import 2 listings").click();
  await expect(counts(page)).toHaveText("New: 1. Already there and now up to date: 0. Refused: 2.");
  expect((await ida.call("GET", "/me/listings")).results).toMatchObject([
    { title: "Eichentisch <3", price: 1200, currency: "CHF", category: "Möbel", subcategory: "oben" },
  ]);
  const refused = await downloadRefused(page);
  expect(refused.name).toBe("lager.rejects.csv");
  expect(refused.text).toContain(`"'=Stuhl für Kinder"`);
  expect(refused.text).toContain("Line 4: organization_id must name an organization.");

  await chooseFile(page, refused.name, refused.text.replace(',"billig"', ",9").replace("nobodys", ""));
  await button(page, "Import 2 listings").click();
  await expect(counts(page)).toHaveText("New: 2. Already there and now up to date: 0. Refused: 0.");
  await page.getByRole("link", { name: "My listings" }).last().click();
  await expect(row(page, "=Stuhl für Kinder")).toContainText(/CHF.9/);
});

test("a column that may change the price is asked about", async ({ page }) => {
  await signIn(page, "Mo", "/dashboard/import");
  await chooseFile(page, "stock.csv", "title,category,price,Discount\nKettle,Home,30,10\nPan,Home,20,5\n");
  await expect(page.getByRole("heading", { name: "What do these columns mean?" })).toBeVisible();
  await field(page, "Discount").selectOption({ label: "Leave out" });
  await expect(row(page, "Kettle")).toContainText("€30");
  await expect(button(page, "Import 2 listings")).toBeEnabled();
});

test("refused rows keep the currency that the rest of their column showed", async ({ page }) => {
  await signIn(page, "Lev", "/dashboard/import");
  await chooseFile(page, "stock.csv", "title,category,price\nSamovar,Home,900 руб.\nTeapot,,300\n");
  await button(page, "Import 1 listing").click();
  const refused = await downloadRefused(page);
  await chooseFile(page, refused.name, refused.text.replace('"Teapot",""', "Teapot,Home"));
  await expect(row(page, "Teapot")).toContainText("₽300");
});

test("a file of several pages goes in whole, past a busy server and a broken connection", async ({ page }) => {
  const rows = Array.from({ length: 300 }, (_, index) => `${index},Jar ${index},Home,${"glass ".repeat(700)}`);
  let batches = 0;
  await page.route("**/listings/batch", (route) => {
    batches++;
    if (batches === 1) return route.fulfill({ status: 429, headers: { "Retry-After": "1" }, json: {} });
    return batches === 3 ? route.abort() : route.continue();
  });
  await signIn(page, "Jo", "/dashboard/import");
  await chooseFile(page, "jars.csv", ["sku,title,category,description", ...rows].join("\n"));
  await button(page, "Import 300 listings").click();
  await expect(page.getByRole("heading", { name: "The import has stopped" })).toBeVisible();
  const sent = Number(await page.getByRole("progressbar").getAttribute("value"));
  expect(sent).toBeGreaterThan(0);
  await button(page, "Try again").click();
  await expect(counts(page)).toHaveText(`New: ${300 - sent}. Already there and now up to date: ${sent}. Refused: 0.`);
});

test("a file that cannot be imported says why", async ({ page }) => {
  await signIn(page, "Kit", "/dashboard/import");
  await chooseFile(page, "huge.csv", Buffer.alloc(4 * 1024 * 1024 + 1));
  await expect(page.getByRole("alert")).toContainText("over 4 MB");
  await chooseFile(page, "list.pdf", "%PDF-1.7");
  await expect(page.getByRole("alert")).toContainText("this is a PDF");
});
