import { button, cards, expect, field, row, searchBox, signIn, test, whereBox } from "./fixtures";

test("a listing that is found by meaning says so", async ({ page }) => {
  await page.goto("/?q=fridge");
  await expect(cards(page).first()).toContainText(/Found as “(Kühlschrank|Холодильник|.*refrigerator)/i);
});

test("conditions in the words become chips that can be removed", async ({ page }) => {
  await page.goto("/?q=bike+under+100");
  await button(page, /^Remove.*100/).click();
  await expect(page).toHaveURL(/\?q=bike$/);
  await page.goto("/?q=van+in+Dublin");
  await expect(button(page, /^Remove.*Dublin/)).toBeVisible();
  await expect(cards(page).first()).toContainText(/van/i);
  await expect(cards(page).first()).not.toContainText("Missing");
  await button(page, "Search these as words").click();
  await expect(button(page, /^Remove.*Dublin/)).toHaveCount(0);
});

test("an empty page suggests a word and a larger radius", async ({ page }) => {
  await page.goto("/?q=bile");
  await expect(page.getByRole("heading", { name: "Nothing found" })).toBeVisible();
  await button(page, "Did you mean “bike”?").click();
  await expect(cards(page).first()).toBeVisible();
  await page.goto("/?q=sourdough&lat=53.35&lng=-7");
  await button(page, /listings? within/).click();
  await expect(cards(page).first()).toContainText("Sourdough");
});

test("a town among the words is the search's middle, and gives way to another", async ({ page }) => {
  await page.goto("/?q=van+in+Dublin+under+100");
  await expect(whereBox(page)).toHaveValue("Dublin");
  await expect(page.locator("path.radius")).toBeVisible();
  await field(page, "Radius").selectOption("10");
  await expect(page).toHaveURL(/\?q=van&price_max=100&lat=53\.\d+&lng=-6\.\d+&max_distance_km=10$/);
  await expect(whereBox(page)).toHaveValue("Dublin");

  await page.goto("/?q=van+in+Dublin");
  await expect(whereBox(page)).toHaveValue("Dublin");
  await whereBox(page).fill("Berlin");
  await whereBox(page).press("Enter");
  await expect(searchBox(page)).toHaveValue("van");
  await expect(cards(page).first()).toContainText("Berlin");
});

test("an empty page leads to a saved search that knows other names, and to a wanted listing", async ({
  page,
  person,
  settled,
}) => {
  await signIn(page, "Wanda", "/?q=couch+under+50&place=Cork");
  await expect(page.getByRole("heading", { name: "Nothing found" })).toBeVisible();
  await button(page, "Save this search").click();
  await expect(field(page, "Also other names for the same thing")).toBeChecked();
  await button(page.getByRole("dialog"), "Save").click();
  await expect(page.getByText("Search saved")).toBeVisible();
  await page.getByRole("link", { name: "Ask your neighbours" }).click();
  await expect(field(page, "Title *")).toHaveValue("couch");
  await expect(field(page, "Kind of offer")).toHaveValue("Wanted");
  await expect(field(page, "Town")).toHaveValue("Cork");

  await page.goto("/dashboard/searches");
  await expect(row(page, "couch")).toContainText("couch · Price up to 50 · Cork · Within 25 km");
  const cork = { lat: 51.9, lng: -8.47 };
  await (await person("Sean")).list("community", { title: "Green sofa", price: 40, location: cork });
  await settled();
  await page.goto("/dashboard/inbox");
  await expect(row(page, "Green sofa")).toContainText("New match");
});
