import { button, cards, expect, field, row, signIn, test } from "./fixtures";

const KINDS = [
  { choice: "Sell a product", type: "product", title: "Zither strings", extra: ["Brand", "Pyramid"] },
  { choice: "Offer a service", type: "service", title: "Harmonium tuning", extra: ["Usually takes", "An afternoon"] },
  {
    choice: "Share with neighbours",
    type: "community",
    title: "Hurdygurdy to try",
    extra: ["Kind of help", "A first lesson"],
  },
] as const;

for (const { choice, type, title, extra } of KINDS) {
  test(`a new ${type} listing is shown and found`, async ({ page, settled }) => {
    await signIn(page, "Maeve", "/dashboard/new");
    await page.getByRole("link", { name: choice }).click();
    await field(page, "Title *").fill(title);
    await field(page, "Category *").fill("Hobbies");
    await field(page, "Price").fill("12,50");
    await field(page, extra[0]).fill(extra[1]);
    await page.locator(".leaflet-container").click();
    await expect(field(page, "Latitude")).toHaveValue(/^\d+\.\d{5}$/);
    await field(page, "Latitude").fill("52.66");
    await field(page, "Longitude").fill("-8.63");
    await expect(page.getByLabel("Show only the approximate place")).toBeChecked({ checked: type === "community" });
    await field(page, "Can be booked only at set hours").check();
    await button(page, "Publish").click();

    await expect(page.getByRole("heading", { level: 1 })).toHaveText(title);
    await expect(page.getByRole("main")).toContainText(extra.join(""));
    await expect(page.getByRole("main")).toContainText("Monday09:00–17:00");
    await settled();
    await page.goto(`/?q=${title}&type=${type}&lat=52.66&lng=-8.63`);
    await expect(cards(page).first()).toContainText(`€12.50${title}`);
  });
}

test("errors stand beside their fields, the API's too", async ({ page }) => {
  await signIn(page, "Maeve", "/dashboard/new/product");
  await field(page, "Price").fill("1.234");
  await field(page, "Or a picture’s web address").fill("javascript:alert(1)");
  await button(page, "Publish").click();
  await expect(field(page, "Title *")).toBeFocused();
  await expect(field(page, "Title *")).toHaveAccessibleDescription("Fill this in.");
  await expect(field(page, "Price")).toHaveAccessibleDescription(/such as 12.50/);
  await expect(field(page, "Or a picture’s web address")).toHaveAccessibleDescription(/must start with https/);
  for (const [label, value] of Object.entries({
    "Title *": "Kettle",
    "Category *": "Home",
    Price: "",
    "Or a picture’s web address": "",
    Currency: "€",
  })) {
    await field(page, label).fill(value);
  }
  await button(page, "Publish").click();
  await expect(field(page, "Currency")).toHaveAccessibleDescription(/three-letter code/);
});

test("editing keeps what was not touched, and refuses to overwrite a newer version", async ({ page, person }) => {
  const seller = await person("Orla");
  const path = await seller.list("products", {
    title: "Spinning wheel",
    price: 80,
    tags: ["wool, raw"],
    contact: { phone: "+353 1 555 0100" },
    specifications: { size: { cm: 90 }, spokes: 8 },
    expires_at: "2099-01-01T10:20:30Z",
    location: { lat: 53.123456789, lng: -6.1 },
    external_id: "wheel-1",
    availability_schedule: {
      timezone: "Europe/Dublin",
      weekly: [{ day: "sat", from: "20:00", to: "24:00" }],
      closed: ["2099-01-01"],
    },
  });
  const before = await seller.call("GET", path);
  await signIn(page, "Orla", path);
  await page.getByRole("link", { name: "Edit" }).click();
  await field(page, "Price").fill("70");
  await button(page, "Save").click();
  await expect(page.locator(".summary .price")).toHaveText("€70");
  expect(await seller.call("GET", path)).toEqual({ ...before, price: 70, version: 2, updated_at: expect.any(String) });

  await page.getByRole("link", { name: "Edit" }).click();
  await field(page, "Price").fill("60");
  await seller.call("PATCH", path, { price: 65 });
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText("Someone has changed this");
});

test("a listing is paused, published again and deleted", async ({ page, person, request }) => {
  const path = await (await person("Pat")).list("community", { title: "Butter churn" });
  const publicStatus = async () => (await request.get(`/api/v1/discovery${path}`)).status();
  await signIn(page, "Pat");
  await button(page, "Pause").click();
  await expect(row(page, "Butter churn")).toContainText("Paused");
  await expect.poll(publicStatus).toBe(404);
  await button(page, "Publish").click();
  await expect.poll(publicStatus).toBe(200);
  await button(page, "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await expect(page.getByText("You have no listings yet")).toBeVisible();
  await page.goto(path);
  await expect(page.getByRole("heading", { name: "There is nothing here" })).toBeVisible();
});

test("a listing's page has pictures, facts, a map and neighbours, and contact details once signed in", async ({
  page,
  person,
  baseURL,
}) => {
  const path = await (
    await person("Rua")
  ).list("products", {
    title: "Penny farthing",
    category: "Sports",
    subcategory: "Bikes",
    location: { lat: 53.35, lng: -6.26 },
    contact: "rua@example.com",
    images: [`${baseURL}/icon.svg`, `${baseURL}/assets/gone.png`],
    delivery_cost: 4.5,
    specifications: { Wheel: "52 inch" },
  });
  await page.goto(path);
  await expect(page.getByRole("img", { name: "Penny farthing" })).toBeVisible();
  await button(page, "Picture 2").click();
  await expect(page.getByRole("img", { name: "Penny farthing" })).toHaveCount(0);
  await expect(page.getByRole("main")).toContainText(/Wheel52 inch.*Delivery cost€4.50/);
  await expect(page.locator(".spot")).toBeVisible();
  await expect(page.locator(".similar").getByRole("article")).toHaveCount(4);
  await expect(page.getByRole("main")).not.toContainText("rua@example.com");
  await page.getByRole("link", { name: "Sign in to see contact details" }).click();
  await field(page, "Your name").fill("Sam");
  await button(page, "Sign in").click();
  await expect(page.getByRole("link", { name: "rua@example.com" })).toHaveAttribute("href", "mailto:rua@example.com");
});

test("a seller who looked at their listing before signing in edits its true place", async ({ page, person }) => {
  const location = { lat: 53.31234, lng: -6.21234 };
  const path = await (
    await person("Gráinne")
  ).list("community", { title: "Apple press", location, location_precision: "approximate" });
  await page.goto(path);
  await expect(page.getByText("The place is approximate")).toBeVisible();
  await signIn(page, "Gráinne", path);
  await page.getByRole("link", { name: "Edit" }).click();
  await expect(field(page, "Latitude")).toHaveValue("53.31234");
});
