import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import {
  API,
  button,
  cards,
  chooseFile,
  DUBLIN,
  expect,
  field,
  inDays,
  PHONE,
  searchBox,
  signIn,
  test,
} from "./fixtures";

/** Checks what is on show. With SCREENSHOTS set to a folder, it also keeps a picture there. */
async function inspect(page: Page, name: string) {
  await expect(page.locator("h1")).toBeAttached();
  await expect(page.locator(".skeleton, [aria-busy=true], .small-map:empty, .map-pane:empty")).toHaveCount(0);
  const width = page.viewportSize()?.width;
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    // Preloading would copy imported styles into an inline one, which the Content-Security-Policy forbids.
    .options({ resultTypes: ["violations"], preload: false })
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect
    .soft(
      serious.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`)),
      name,
    )
    .toEqual([]);
  expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), `the width of ${name}`).toBe(width);
  const fullPage = /^(listing|new-|reports|import|category)/.test(name);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${width}-${name}.png`, fullPage });
}

async function inspectDialog(page: Page, opener: string | RegExp, name: string) {
  await button(page, opener).first().click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await inspect(page, name);
  await page.keyboard.press("Escape");
}

async function visit(page: Page, paths: Record<string, string>) {
  for (const [name, path] of Object.entries(paths)) {
    await page.goto(path);
    await inspect(page, name);
  }
}

for (const viewport of [PHONE, { width: 1440, height: 900 }]) {
  test.describe(`at ${viewport.width} pixels, axe finds nothing serious and nothing overflows`, () => {
    test.use({ viewport });

    test("on a visitor's pages", async ({ page, request }) => {
      const { results } = await (await request.get(`${API}/services?q=Luton+van`)).json();
      await visit(page, {
        home: "/",
        empty: "/?q=xylophonic",
        understood: "/?q=bike+under+100+in+Dublin",
        search: `/?q=I+need+a+van&${DUBLIN}&max_distance_km=10`,
      });
      await inspectDialog(page, "Filters", "filters");
      await searchBox(page).fill("bi");
      await expect(page.getByRole("listbox")).toBeVisible();
      await inspect(page, "suggestions");
      await button(page, "Pick on map").dispatchEvent("click");
      await searchBox(page).blur();
      await inspect(page, "map");
      await visit(page, { cars: "/?category=Cars" });
      await inspectDialog(page, /^Filters/, "cars-filters");
      await inspectDialog(page, "Mileage", "cars-mileage");
      await cards(page).first().getByRole("link").click();
      await expect(page.getByRole("heading", { name: "Specifications" })).toBeVisible();
      await inspect(page, "listing-car");
      await visit(page, {
        "sign-in": "/sign-in",
        missing: "/nowhere",
        seller: `/sellers/${results[0].user_id}`,
        listing: `/listings/service/${results[0].id}`,
      });
      await inspectDialog(page, "Book a time", "booking");
    });

    test("in the dashboard", async ({ page, person, settled }) => {
      const name = `Nora ${viewport.width}`;
      const nora = await person(name);
      const customer = await person("Con");
      await nora.call("POST", "/me/saved-searches", { name: "Kayaks", params: { q: "kayak", price_max: 300 } });
      await nora.call("POST", "/organizations", {
        name: "Nora's Boats",
        sites: [{ name: "Harbour", address: "1 Pier Road" }],
      });
      const own = await nora.list("services", {
        title: "Sailing lessons for two",
        category: "Water sports",
        price: 45,
        price_type: "hourly",
      });
      const other = await customer.list("community", {
        title: "Sea kayak with paddle",
        category: "Water sports",
        price: 250,
      });
      const start = inDays(2);
      const end = inDays(2.125);
      await customer.call("POST", `${own}/bookings`, { start, end, message: "We are both beginners." });
      await customer.call("POST", `${own}/reports`, { reason: "The price looks wrong." });
      await nora.call("PUT", `${other}/reviews/mine`, { rating: 5, text: "Just as described." });
      const review = await customer.call("PUT", `${own}/reviews/mine`, { rating: 1, text: "Buy my kayak instead!" });
      await nora.call("POST", `${own}/reviews/${review.id}/reports`, { reason: "This is an advertisement." });
      const club = await customer.call("POST", "/organizations", { name: "Con's Canoe Club" });
      await customer.call("PUT", `/organizations/${club.id}/members/${nora.id}`);
      const question = await customer.call("POST", `${own}/messages`, { text: "Do we need our own wetsuits?" });
      const conversation = `/conversations/${question.conversation_id}`;
      await nora.call("POST", `${conversation}/messages`, { text: "No, I have them in every size.\nBring a towel." });
      await nora.call("POST", `${conversation}/reports`, { reason: "Keeps advertising a kayak." });
      await customer.call("POST", `${conversation}/messages`, { text: "Would you like to buy my kayak?" });
      await nora.call("PUT", `/me/favourites/${other.split("/").at(-1)}`);
      const admin = await person("Ada", true);
      const flares = { title: `Expired flares, box of ${viewport.width}`, description: "Most of them still work." };
      await admin.call("PATCH", await nora.list("products", flares), { status: "suspended" });
      await nora.list("products", flares);
      await admin.call("PUT", `/admin/bans/spammer-${viewport.width}`, {
        reason: "Posts the same advertisement daily.",
      });
      await settled();

      await signIn(page, name, "/dashboard", true);
      await inspect(page, "dashboard");
      await visit(page, { conversation: `/dashboard/messages/${question.conversation_id}` });
      await expect(button(page, "Send")).toBeInViewport({ ratio: 1 });
      const sections = [
        "bookings",
        "inbox",
        "messages",
        "favourites",
        "searches",
        "reports",
        "bans",
        "moderation",
        "categories",
        "synonyms",
        "email",
        "account",
        "new",
        "new/service",
        "organizations",
      ];
      await visit(
        page,
        Object.fromEntries(sections.map((section) => [section.replace("/", "-"), `/dashboard/${section}`])),
      );
      await inspectDialog(page, "Edit", "organization");
      await inspectDialog(page, "Members", "members");
      await page.goto("/dashboard/new/product");
      await field(page, "Category *").fill("Cars");
      await inspect(page, "new-car");
      await page.goto("/dashboard/categories/edit?name=Cars");
      await page.locator("summary", { hasText: "Fuel" }).click();
      await inspect(page, "category");
      await visit(page, { "listing-moderated": own });
      await inspectDialog(page, "Ban user", "ban");
      await visit(page, { "listing-reviewed": other });
      await inspectDialog(page, "Edit your review", "review");
    });

    test("in an import", async ({ page }) => {
      await signIn(page, `Ivo ${viewport.width}`, "/dashboard/import");
      await inspect(page, "import");
      const rows = [
        "Name;Price;Description;Shelf",
        "Oak table;240,50;Seats six.;A1",
        "Chair;cheap;;A2",
        "Lamp;n/a;;B1",
      ];
      await chooseFile(page, "stock.csv", rows.join("\n"));
      await field(page, "Or one value for all rows without it").fill("Furniture");
      await inspect(page, "import-question");
      await button(page, "Use this value").click();
      await expect(button(page, "Import 2 listings")).toBeEnabled();
      await inspect(page, "import-preview");
      await button(page, "Import 2 listings").click();
      await expect(button(page, "Download the refused rows")).toBeVisible();
      await inspect(page, "import-done");
    });
  });
}
