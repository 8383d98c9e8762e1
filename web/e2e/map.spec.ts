import type { Page } from "@playwright/test";
import { button, cards, DUBLIN, expect, PHONE, test } from "./fixtures";

const mapOf = (page: Page) => page.getByRole("region", { name: "Map" });

async function withTiles(page: Page, tileUrl: string) {
  await page.route("**/config.json", async (route) => {
    const config = await (await route.fetch()).json();
    await route.fulfill({ json: { ...config, tileUrl, tileAttribution: "<b>Test</b> tiles" } });
  });
}

test("a cluster opens into pins, and a pin leads to its listing, though no tile loads", async ({ page, baseURL }) => {
  await withTiles(page, `${baseURL}/assets/missing/{z}/{x}/{y}.png`);
  await page.goto("/?category=Transport");
  const map = mapOf(page);
  await expect(map).toContainText("Streets could not be loaded");
  const clusters = button(map, /listings here/);
  await expect(clusters).toHaveCount(3);
  await clusters.first().press("Enter");
  const pins = map.getByRole("button").filter({ has: page.locator(".pin") });
  await expect(pins.first()).toBeAttached();
  const title = (await pins.first().getAttribute("title")) ?? "";
  await pins.first().press("Enter");
  await map.getByRole("link", { name: title }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(title);
});

test("tiles come from the setting, with their credit as text", async ({ page, baseURL }) => {
  await withTiles(page, `${baseURL}/icon.svg?{z}/{x}/{y}`);
  await page.goto(`/?q=van&${DUBLIN}`);
  await expect(page.locator("img.leaflet-tile-loaded").first()).toBeAttached();
  await expect(mapOf(page)).toContainText("<b>Test</b> tiles");
});

test("search this area swaps the radius for the view", async ({ page }) => {
  await page.goto(`/?${DUBLIN}`);
  await expect(page.locator("path.radius")).toBeVisible();
  const total = async () => parseInt((await page.getByRole("heading", { name: /\d+ listing/ }).textContent()) ?? "");
  const before = await total();
  await expect(async () => {
    await button(page, "Zoom in").click();
    await expect(page.locator(".leaflet-control-scale")).toHaveText(/^(\d+ m|1 km)$/, { timeout: 100 });
  }).toPass({ timeout: 90_000 });
  await button(page, "Search this area").click();
  await expect(page).toHaveURL(/\/\?bbox=-6\.\d+%2C53\./);
  await expect(page.locator("path.radius")).toHaveCount(0);
  await expect.poll(total).toBeLessThan(before);
  expect(await total()).toBeGreaterThan(0);
});

test("on a phone, a point is picked on the map and the list comes back", async ({ page }) => {
  await page.setViewportSize(PHONE);
  await page.goto("/?q=Brompton+folding+bicycle&match=all&bbox=-6.5,53.2,-6,53.5");
  await expect(cards(page).first()).toBeVisible();
  await expect(mapOf(page)).toHaveCount(0);
  await button(page, "Pick on map").click();
  await expect(page.locator(".leaflet-control-scale")).toHaveText(/^\d{1,2} km$/);
  await page.locator(".leaflet-container").click({ position: { x: 170, y: 280 } });
  await expect(page).toHaveURL(/lat=53\.\d+&lng=-6\.\d+$/);
  await expect(cards(page).first()).toContainText(/Brompton.*\d k?m$/);
  await button(page, "Map").click();
  await expect(page.locator("path.radius")).toBeVisible();
});
