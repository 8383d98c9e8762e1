import { gzipSync } from "node:zlib";
import { API, button, cards, DUBLIN, expect, field, latch, searchBox, test } from "./fixtures";

test("a typo is corrected, explained and highlighted", async ({ page }) => {
  await page.goto("/");
  await searchBox(page).fill("who fixes compoters");
  await searchBox(page).press("Enter");
  await expect(page).toHaveURL(/q=who\+fixes\+compoters/);
  await expect(page.getByText(/Including results for .*computer/)).toBeVisible();
  await expect(
    cards(page)
      .first()
      .locator("mark", { hasText: /computer/i })
      .first(),
  ).toBeVisible();
});

test("missing words are named, and nothing found offers a way on", async ({ page }) => {
  await page.goto("/?q=sourdough+xylophonic");
  await expect(page.getByText("No listing has all of your words")).toBeVisible();
  await expect(cards(page).first()).toContainText("Missing: xylophonic");
  await page.goto("/?q=sourdough&lat=0&lng=0&utm_source=letter");
  await expect(page.getByRole("heading", { name: "Nothing found" })).toBeVisible();
  await button(page.getByRole("region", { name: "Results" }), "Search everywhere").click();
  await expect(cards(page).first()).toContainText("Sourdough");
});

test("suggestions start at two characters, wait for a pause and follow the keyboard", async ({ page }) => {
  const asked: (string | null)[] = [];
  page.on(
    "request",
    (request) => request.url().includes("/suggest?") && asked.push(new URL(request.url()).searchParams.get("q")),
  );
  await page.clock.install();
  await page.goto("/");
  await expect(cards(page).first()).toBeVisible();
  await page.clock.pauseAt(Date.now() + 3_600_000);
  await searchBox(page).pressSequentially("s");
  await page.clock.runFor(1000);
  await searchBox(page).pressSequentially("ourd");
  await page.clock.resume();
  const options = page.getByRole("listbox").getByRole("option");
  await expect(options.first()).toContainText(/sourdough/i);
  expect(asked).toEqual(["sourd"]);

  await searchBox(page).press("Escape");
  await expect(options).toHaveCount(0);
  await searchBox(page).fill("so");
  await expect(options.nth(1)).toContainText(/so/i);
  await expect.poll(() => asked).toContain("so");
  await searchBox(page).fill("sourdough l");
  await expect(options.first()).toHaveText(/sourdough loaf/i);
  await searchBox(page).press("ArrowDown");
  await expect(options.first()).toHaveAttribute("aria-selected", "true");
  await searchBox(page).press("Enter");
  await expect(page).toHaveURL(/q=sourdough\+loaf/i);
  await expect(cards(page).first()).toContainText("Sourdough loaf");
});

for (const route of ["suggest", "search"]) {
  test(`a slow answer to ${route} never replaces a newer one`, async ({ page }) => {
    const isSlow = (url: URL) =>
      url.pathname === `${API}/${route}` &&
      url.searchParams.get("q") === "piano" &&
      url.searchParams.get("limit") !== "100";
    const { released, release } = latch();
    await page.route(isSlow, (request) => released.then(() => request.continue()));
    await page.goto("/");
    const ask = async (words: string) => {
      await searchBox(page).fill(words);
      if (route === "search") await searchBox(page).press("Enter");
    };
    const [slow] = await Promise.all([page.waitForRequest((request) => isSlow(new URL(request.url()))), ask("piano")]);
    await ask("sourdough");
    const first = (route === "search" ? cards(page) : page.getByRole("listbox").getByRole("option")).first();
    await expect(first).toContainText(/sourdough/i);
    release();
    await (await slow.response())?.finished();
    await page.evaluate(() => new Promise((resolve) => requestIdleCallback(resolve)));
    expect(await first.textContent()).toMatch(/sourdough/i);
  });
}

test("tabs, filters and sorting live in the URL, and the back button undoes each", async ({ page }) => {
  await page.goto(`/?q=van&${DUBLIN}`);
  const services = button(page, /^Services \d+/);
  const count = Number(await services.locator("small").textContent());
  await services.click();
  await expect(cards(page)).toHaveCount(count);

  await button(page, "Filters").click();
  await button(page.getByRole("dialog"), /^Van hire \d/).click();
  await field(page, "Price up to").fill("80");
  await field(page, "Price up to").press("Enter");
  await button(page, /^Show \d+ listing/).click();
  await field(page, "Sort by").selectOption("price_desc");
  await expect(page).toHaveURL(/type=service&subcategory=Van\+hire&price_max=80&sort=price_desc$/);
  await page.reload();
  await expect(cards(page).nth(1)).toBeVisible();
  const prices = (await cards(page).locator(".price").allTextContents()).map((price) => parseFloat(price.slice(1)));
  expect(prices).toEqual(prices.filter((price) => price <= 80).sort((a, b) => b - a));
  expect(prices.length).toBeLessThan(count);

  await searchBox(page).fill("bread");
  await searchBox(page).press("Enter");
  await page.goBack();
  await expect(searchBox(page)).toHaveValue("van");
  await cards(page).first().getByRole("link").click();
  await expect(page.getByRole("heading", { name: "Details" })).toBeVisible();
  await page.goBack();
  await expect(cards(page)).toHaveCount(prices.length);
  for (let step = 0; step < 3; step++) await page.goBack();
  await expect(cards(page)).toHaveCount(count);
  await expect(services).toHaveAttribute("aria-pressed", "true");
});

test("prices in several currencies are sorted and counted apart", async ({ page, person, settled }) => {
  const seller = await person("Samir");
  const prices = [
    { price: 120, currency: "EUR" },
    { price: 30, currency: "EUR" },
    { price: 110, currency: "GBP" },
  ];
  for (const price of prices) await seller.list("products", { title: "Samovar", category: "Samovars", ...price });
  await settled();
  await page.goto("/?category=Samovars&sort=price_asc");
  const shown = cards(page).locator(".price");
  await expect(shown).toHaveText(["€30", "€120", "£110"]);
  await expect(page.getByText("Prices are not converted")).toBeVisible();

  await button(page, /^Filters/).click();
  await button(page, "£100 – £250 1").click();
  await expect(page).toHaveURL(/price_min=100&price_max=249.99&currency=GBP$/);
  await expect(button(page, "£100 – £250 1")).toHaveAttribute("aria-pressed", "true");
  await expect(shown).toHaveText(["£110"]);
  await field(page, "Currency").selectOption("EUR");
  await expect(shown).toHaveText(["€120"]);
  await button(page, "€100 – €250 1").click();
  await expect(shown).toHaveCount(3);
});

test("near me, the radius and comes to me", async ({ page, context }) => {
  await context.grantPermissions(["geolocation"]);
  await context.setGeolocation({ latitude: 53.34981, longitude: -6.26031 });
  await page.goto("/?q=van");
  await button(page, "Near me").click();
  await expect(page).toHaveURL(/lat=53.35&lng=-6.26$/);
  await expect(cards(page).first()).toContainText(/\d k?m$/);
  await field(page, "Radius").selectOption("1");
  await field(page, "Sellers who come to me").selectOption("only");
  await expect(page).toHaveURL(/max_distance_km=1&reach=only/);
  await expect(cards(page).filter({ hasText: /Man with a van.*Comes to you/ })).toBeVisible();
  await expect(cards(page).filter({ hasNotText: /Comes to you|remotely/ })).toHaveCount(0);
});

test("a failed search says so and can be tried again", async ({ page }) => {
  await page.route(`**${API}/search?*`, (route) => route.abort());
  await page.goto("/?q=van");
  await expect(page.getByRole("alert")).toContainText("could not be reached");
  await page.unrouteAll();
  await button(page, "Try again").dispatchEvent("click");
  await expect(cards(page).first()).toBeVisible();
});

test("German and Russian bring their own words and formats, and are remembered", async ({ page }) => {
  await page.goto("/?q=Двуспальная+кровать+с+матрасом&lat=55.79&lng=49.2");
  await expect(cards(page).first()).toContainText(/₽33,500.*5\.\d km/);
  await field(page, "Language").selectOption("de");
  await expect(page.getByRole("region", { name: "Ergebnisse" }).getByRole("article").first()).toContainText(
    /33\.500\s₽.*5,\d km/,
  );
  await field(page, "Sprache").selectOption("ru");
  await page.reload();
  await expect(page.getByRole("region", { name: "Результаты" }).getByRole("article").first()).toContainText(
    /33\s500\s₽.*5,\d км/,
  );
  await expect(page.locator("html")).toHaveAttribute("lang", "ru");
});

test("the first load is under 150 kB of gzipped script, and the map comes after", async ({ page }) => {
  const scripts: Promise<Buffer>[] = [];
  page.on("response", (response) => response.request().resourceType() === "script" && scripts.push(response.body()));
  const { released, release } = latch();
  // Scripts asked for once the search has been answered are held back: the results must show without them.
  let isAnswered = false;
  await page.route(`**${API}/search?*`, (route) => {
    isAnswered = true;
    return route.continue();
  });
  await page.route("**/*.js", async (route) => {
    if (isAnswered) await released;
    await route.continue();
  });
  await page.goto("/?q=van");
  await expect(cards(page).first()).toBeVisible();
  const bytes = (await Promise.all(scripts)).reduce((sum, script) => sum + gzipSync(script).length, 0);
  console.log(`first load: ${bytes} bytes of gzipped script`);
  expect(bytes).toBeLessThan(150_000);
  await expect(page.locator(".leaflet-container")).toHaveCount(0);
  release();
  await expect(page.locator(".leaflet-container")).toBeVisible();
});
