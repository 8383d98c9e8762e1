import AxeBuilder from "@axe-core/playwright";
import { button, cards, expect, field, PHONE, searchBox, signIn, test, whereBox } from "./fixtures";

const LEIPZIG = { lat: 51.34, lng: 12.36 };

test("the where box takes a town in any spelling, with the words beside it", async ({ page, person, settled }) => {
  const seller = await person("Lena");
  await seller.list("products", { title: "Harmonium from Saxony", location: LEIPZIG });
  await seller.list("products", { title: "Harmonium from Bavaria", location: { lat: 48.14, lng: 11.56 } });
  await settled();
  await page.goto("/");
  await searchBox(page).fill("harmonium");
  await whereBox(page).fill("Лейпц");
  const option = page.getByRole("option", { name: "Leipzig Saxony, Germany" });
  await expect(option).toBeVisible();
  expect((await new AxeBuilder({ page }).include(".search-box").analyze()).violations).toEqual([]);
  await option.click();
  await expect(page).toHaveURL(/\?q=harmonium&place=2879139$/);
  await expect(cards(page)).toHaveText([/from Saxony.*Leipzig · \d+ m/]);
  await expect(page.locator("path.radius")).toBeVisible();

  await whereBox(page).fill("Muenchen");
  await whereBox(page).press("Enter");
  await expect(cards(page)).toHaveText([/from Bavaria.*Munich/]);
  await page.goBack();
  await expect(whereBox(page)).toHaveValue("Leipzig");

  await whereBox(page).fill("Qqqqqq");
  await whereBox(page).press("Enter");
  await expect(page.getByRole("alert")).toHaveText("No town has that name.");
  await whereBox(page).fill("");
  await whereBox(page).press("Enter");
  await expect(cards(page)).toHaveCount(2);
});

test("on a phone, a neighbour places a listing by its town", async ({ page }) => {
  await page.setViewportSize(PHONE);
  await signIn(page, "Theo", "/dashboard/new/community");
  await field(page, "Title *").fill("Garden bench");
  await field(page, "Category *").fill("Garden");
  await field(page, "Town").fill("Qqqqqq");
  await button(page, "Publish").click();
  await expect(field(page, "Town")).toHaveAccessibleDescription(/Choose a town from the list/);
  await field(page, "Town").fill("Dresd");
  await expect(page.getByRole("option", { name: /^Dresden Saxony/ })).toBeVisible();
  await field(page, "Town").press("ArrowDown");
  await field(page, "Town").press("Enter");
  await expect(field(page, "Latitude")).toHaveValue(/^51\.05/);
  await field(page, "Longitude").fill("14.98");
  await field(page, "Latitude").fill("51.155");
  await expect(field(page, "Town")).toHaveValue("Görlitz");
  await button(page, "Publish").click();
  await expect(page.locator(".summary")).toContainText("Görlitz");
  await expect(page.getByText("The place is approximate")).toBeVisible();
});

test("the plain map names towns, and calls a tile server only when asked to", async ({ page, baseURL }) => {
  const outside = new Set<string>();
  await page.route(
    (url) => url.origin !== baseURL,
    (route) => {
      outside.add(new URL(route.request().url()).host);
      return route.fulfill({ path: "public/icon.svg" });
    },
  );
  await page.goto("/?place=Leipzig&max_distance_km=50");
  const labels = page.locator(".town");
  await expect(labels.filter({ hasText: /^(Leipzig|Halle \(Saale\))$/ })).toHaveCount(2);
  expect([...outside]).toEqual([]);

  await button(page, "Show streets (contacts tile.openstreetmap.org)").click();
  await expect(page.locator("img.leaflet-tile-loaded").first()).toBeAttached();
  await expect(page.locator(".map-credit")).toContainText("OpenStreetMap contributors");
  expect([...outside]).toEqual(["tile.openstreetmap.org"]);
  await page.reload();
  await button(page, "Hide streets").click();
  await expect(labels.first()).toBeAttached();
  await expect(page.locator("img.leaflet-tile")).toHaveCount(0);
});

test("a listing's page starts the app, and its tags do not follow to other pages", async ({ page, person }) => {
  const title = `Clock </script><img src=x onerror=alert(1)> & "case"`;
  const path = await (await person("Uma")).list("products", { title, location: LEIPZIG });
  await page.goto(path);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(title);
  await expect(page.locator("body")).toHaveCSS("font-family", /Onest/);
  await expect(page.locator('meta[property="og:title"]')).toHaveAttribute("content", title);
  await page.getByRole("link", { name: "Products" }).click();
  await expect(page).toHaveTitle("Nearby");
  await expect(page.locator('link[rel="canonical"]')).toHaveCount(0);
});

test("an ordinary sign-in is refused nothing, and logs no error in the console", async ({ page }) => {
  const refused: string[] = [];
  page.on("response", (response) => response.status() >= 400 && refused.push(response.url()));
  page.on("console", (message) => message.type() === "error" && refused.push(message.text()));
  await signIn(page, "Vera");
  await page.waitForLoadState("networkidle");
  expect(refused).toEqual([]);
});
