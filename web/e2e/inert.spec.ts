import { cards, expect, inDays, signIn, test } from "./fixtures";

const MARKUP = `<img src=x onerror=alert(1)><b id=live>'"&amp;`;
const SCRIPT_URL = "javascript:alert(1)";

// The Content-Security-Policy is turned off, to show that the app itself never runs such text.
test.use({ bypassCSP: true });

test("markup and javascript: links in any field stay text", async ({ page, person, settled, baseURL }) => {
  const seller = await person(MARKUP);
  const buyer = await person(`${MARKUP}2`, true);
  const filled = (...names: string[]) => Object.fromEntries(names.map((name) => [name, MARKUP]));
  const common = {
    ...filled("description", "category", "subcategory", "availability_status"),
    title: `Quokka ${MARKUP}`,
    tags: [MARKUP],
    search_keywords: [MARKUP],
    price: 1,
    location: { lat: 1, lng: 1 },
    contact: { [MARKUP]: MARKUP, web: SCRIPT_URL },
  };
  await buyer.call("POST", "/me/saved-searches", { name: MARKUP, params: { q: "quokka", tag: MARKUP } });
  const organization = await seller.call("POST", "/organizations", {
    name: MARKUP,
    sites: [filled("name", "address")],
  });
  const service = await seller.list("services", {
    ...common,
    ...filled("requirements", "duration_estimate", "price_type"),
    certifications: [MARKUP],
  });
  const product = await seller.list("products", {
    ...common,
    ...filled("brand", "model", "price_unit"),
    specifications: { [MARKUP]: SCRIPT_URL },
    organization_id: organization.id,
    location: { lat: 2, lng: 2 },
  });
  const community = await seller.list("community", {
    ...common,
    ...filled("listing_type", "condition", "service_type", "rate_type"),
    contact: SCRIPT_URL,
    location: null,
  });
  const start = inDays(1);
  const end = inDays(2);
  await buyer.call("POST", `${service}/bookings`, { start, end, message: MARKUP });
  await buyer.call("PUT", `${service}/reviews/mine`, { rating: 5, text: MARKUP });
  await buyer.call("POST", `${service}/reports`, { reason: MARKUP });
  await buyer.call("PUT", `/admin/bans/${encodeURIComponent(MARKUP)}`, { reason: MARKUP });
  await seller.call("PUT", `/organizations/${organization.id}/members/${encodeURIComponent(buyer.id ?? "")}`);
  const labels = { en: MARKUP };
  const attributes = [
    { key: "kind", type: "choice", labels, values: [{ value: MARKUP, labels }] },
    { key: "size", type: "number", labels, unit: "<b id=live>" },
  ];
  const { categories } = await buyer.call("GET", "/categories");
  await buyer.call("PUT", "/admin/categories", { categories: [...categories, { name: MARKUP, labels, attributes }] });
  await seller.call("PATCH", service, { specifications: { kind: MARKUP, size: 1 } });
  await settled();

  async function expectInert() {
    await expect(page.getByRole("main")).toContainText(MARKUP);
    await expect(page.locator(".skeleton")).toHaveCount(0);
    await expect(page.locator("#live, [onerror], [href^='javascript' i], [src^='javascript' i]")).toHaveCount(0);
  }
  // The API refuses such URLs, so they are put into its answer.
  await page.route(`${baseURL}/api/v1/discovery${service}`, async (route) => {
    await route.fulfill({
      json: { ...(await (await route.fetch()).json()), images: [SCRIPT_URL], portfolio_urls: [SCRIPT_URL] },
    });
  });

  await signIn(page, `${MARKUP}2`, `/?q=quokka&tag=${encodeURIComponent(MARKUP)}`, true);
  await expect(cards(page).getByRole("heading")).toHaveText(Array(3).fill(common.title));
  await page.locator(".pin").first().click();
  await expect(page.locator(".map-preview")).toContainText(MARKUP);
  await expectInert();
  for (const path of [
    service,
    product,
    community,
    ...["bookings", "inbox", "searches", "organizations", "reports", "bans", "moderation", "categories"].map(
      (name) => `/dashboard/${name}`,
    ),
  ]) {
    await page.goto(path);
    await expectInert();
  }
  await signIn(page, MARKUP);
  await expectInert();
  await page.getByRole("link", { name: "Organizations" }).click();
  await expect(page.getByRole("heading", { name: "Organizations" })).toBeVisible();
  await expectInert();
});
