/** The example page: Algolia's own client and widgets, on another origin than the server's. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { algoliasearch } from "algoliasearch";
import { build, preview } from "vite";
import { button, expect, test as base } from "./fixtures";

const REYKJAVIK = { lat: 64.14, lng: -21.9 };
const AKUREYRI = { lat: 65.68, lng: -18.09 };
const MARKUP = `<img src=x onerror=alert(1)> & "Tom's" &amp; <b>co</b>`;

const test = base.extend<{ example: string }>({
  example: [
    async ({ server }, use) => {
      const outDir = mkdtempSync(join(tmpdir(), "nearby-example-"));
      const define = { "import.meta.env.VITE_NEARBY_URL": JSON.stringify(server.url) };
      const config = { root: "examples/instantsearch", logLevel: "error", define, build: { outDir } } as const;
      await build(config);
      const site = await preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
      await use(site.resolvedUrls?.local[0] ?? "");
      await site.close();
      rmSync(outDir, { recursive: true });
    },
    { scope: "test", timeout: 240_000 },
  ],
});

const titles = (page: Page) => page.locator("#hits h3");
const brands = (page: Page) => page.locator("#brands .ais-RefinementList-item");
const hasResults = (page: Page, count: number) =>
  expect(page.locator("#stats")).toHaveText(new RegExp(`^${count} results? found`));

/** Opens the page and types. It gives the hosts that the page has called so far. */
async function search(page: Page, example: string, words: string) {
  const hosts = new Set<string>();
  page.on("request", (request) => hosts.add(new URL(request.url()).origin));
  await page.goto(example);
  await page.getByPlaceholder("What are you looking for?").pressSequentially(words);
  return hosts;
}

test("unmodified widgets search, refine, sort, page and map", async ({ page, example, server, person, settled }) => {
  const admin = await person("Operator", true);
  // Ten quendles at 10 to 100: six of Fjall and four of Hraun, the first three for sea, and the last two up north.
  const listings = Array.from({ length: 10 }, (_, at) => ({
    type: "product",
    title: `Quendle ${at + 1}`,
    description: `${"Plain words. ".repeat(20)}A sturdy quendle. ${"More words. ".repeat(20)}`,
    category: at < 7 ? "Floats" : "Sledges",
    subcategory: at < 3 ? "Sea" : "Lake",
    brand: at < 6 ? "Fjall" : "Hraun Works",
    price: 10 * (at + 1),
    verified: at === 4,
    location: at < 8 ? { ...REYKJAVIK, lat: REYKJAVIK.lat + at / 1000 } : AKUREYRI,
  }));
  await admin.call("POST", "/listings/batch", { listings });
  await settled();
  const origins = await search(page, example, "quend");

  await test.step("the last word is a prefix, and is highlighted", async () => {
    await hasResults(page, 10);
    await expect(titles(page).locator("mark")).toHaveText(Array(8).fill("Quend"));
    await expect(page.locator("#hits p").first()).toHaveText(/^….* A sturdy quendle\. .*…$/);
    await expect(page.locator("#hits p mark").first()).toHaveText("quend");
  });

  await test.step("sort and pagination", async () => {
    await page.locator("#sort select").selectOption("Dearest");
    await expect(titles(page).first()).toHaveText("Quendle 10");
    await page.getByRole("link", { name: "Page 2", exact: true }).click();
    await expect(titles(page)).toHaveText(["Quendle 2", "Quendle 1"]);
    await page.locator("#sort select").selectOption("Cheapest");
    await expect(titles(page).first()).toHaveText("Quendle 1");
  });

  await test.step("a refinement list keeps its other values, and searches them", async () => {
    await brands(page).filter({ hasText: "Fjall" }).getByRole("checkbox").click();
    await hasResults(page, 6);
    await expect(brands(page)).toHaveText(["Fjall6", "Hraun Works4"]);
    await page.locator("#brands").getByRole("searchbox").fill("wor");
    await expect(brands(page)).toHaveText(["Hraun Works4"]);
    await expect(brands(page).locator("mark")).toHaveText("Wor");
    await brands(page).getByRole("checkbox").click();
    await hasResults(page, 10);
    await button(page, "Clear refinements").click();
  });

  await test.step("a hierarchical menu", async () => {
    const menu = page.locator("#categories").getByRole("link");
    await menu.filter({ hasText: "Floats" }).click();
    await expect(menu).toHaveText(["Floats7", "Lake4", "Sea3", "Sledges3"]);
    await menu.filter({ hasText: "Sea" }).click();
    await hasResults(page, 3);
    await expect(menu).toHaveText([/^Floats/, "Lake4", "Sea3", "Sledges3"]);
    await button(page, "Clear refinements").click();
    await hasResults(page, 10);
  });

  await test.step("a range and a toggle", async () => {
    const least = page.locator(".ais-RangeInput-input--min");
    const most = page.locator(".ais-RangeInput-input--max");
    await expect(least).toHaveAttribute("placeholder", "10");
    await expect(most).toHaveAttribute("placeholder", "100");
    await least.fill("40");
    await most.fill("60");
    await button(page, "Go").click();
    await expect(titles(page)).toHaveText(["Quendle 4", "Quendle 5", "Quendle 6"]);
    await expect(most).toHaveAttribute("placeholder", "100");
    await page.getByLabel("Verified only").click();
    await expect(titles(page)).toHaveText(["Quendle 5"]);
    await button(page, "Clear refinements").click();
    await hasResults(page, 10);
  });

  await test.step("the map shows the hits, and searches its area", async () => {
    // The eight cheapest are in Reykjavik, so the map has closed in on that.
    await expect(page.locator("#map .leaflet-interactive")).toHaveCount(8);
    await button(page, "Search this area").click();
    await hasResults(page, 8);
    await button(page, "Search everywhere").click();
    await hasResults(page, 10);
  });

  await test.step("the full client, from Node.js", async () => {
    const host = { url: new URL(server.url).host, protocol: "http", accept: "readWrite" } as const;
    const client = algoliasearch("nearby", "unused", { hosts: [host] });
    const around = { query: "quendle", aroundLatLng: "65.7, -18.1", aroundRadius: 5000 };
    const near = await client.searchSingleIndex({ indexName: "products", searchParams: around });
    expect(near.hits).toMatchObject([{ _geoloc: AKUREYRI }, { _geoloc: AKUREYRI }]);
    const values = await client.searchForFacetValues({
      indexName: "products",
      facetName: "brand",
      searchForFacetValuesRequest: { facetQuery: "fja", params: "filters=price%3C35" },
    });
    expect(values.facetHits).toEqual([{ value: "Fjall", highlighted: "<em>Fja</em>ll", count: 3 }]);
    const refusal = { status: 404, message: expect.stringContaining("Index nothing does not exist") };
    await expect(client.searchSingleIndex({ indexName: "nothing" })).rejects.toMatchObject(refusal);
  });

  expect([...origins].sort()).toEqual([new URL(example).origin, server.url].sort());
});

test("users' markup stays text in the widgets, and is escaped once", async ({ page, example, person, settled }) => {
  const seller = await person("Tom");
  const title = `Wimbrel ${MARKUP}`;
  const forged = "A wimbrel __ais-highlight__forged__/ais-highlight__";
  const labels = { category: "<i>Birds</i> & co", brand: `Wim ${MARKUP}` };
  await seller.list("products", { title, description: `${forged} ${MARKUP}`, location: AKUREYRI, ...labels });
  await settled();
  await search(page, example, "wimbrel");

  await expect(titles(page)).toHaveText([title]);
  await expect(page.locator("#hits p")).toContainText(MARKUP);
  await expect(page.locator("#hits mark")).toHaveText(["Wimbrel", "wimbrel"]);
  await expect(page.locator("#categories").getByRole("link")).toHaveText([`${labels.category}1`]);
  await expect(brands(page)).toHaveText([`${labels.brand}1`]);
  await page.locator("#brands").getByRole("searchbox").fill("tom");
  await expect(brands(page).locator("mark")).toHaveText("Tom");
  await expect(brands(page)).toHaveText([`${labels.brand}1`]);
  await page.locator("#map .leaflet-interactive").hover();
  await expect(page.locator("#map .leaflet-tooltip")).toHaveText(title);
  await expect(page.locator("body").locator("img, b, i")).toHaveCount(0);

  // The value also works as a filter.
  const filtered = page.waitForResponse((response) => response.request().postData()?.includes("brand:Wim") ?? false);
  await brands(page).getByRole("checkbox").click();
  expect((await (await filtered).json()).results[0].nbHits).toBe(1);
});
