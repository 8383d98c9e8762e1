import type { Page } from "@playwright/test";
import { button, cards, expect, field, row, signIn, test as base } from "./fixtures";

type Declared = { name: string } & Record<string, unknown>;

const test = base.extend<{ declare: (category: Declared) => Promise<void> }>({
  // Adds or replaces one category, and keeps the demo's.
  declare: ({ person }, use) =>
    use(async (category) => {
      const admin = await person("Ada", true);
      const { categories } = await admin.call("GET", "/categories");
      const others = categories.filter(({ name }: Declared) => name !== category.name);
      await admin.call("PUT", "/admin/categories", { categories: [...others, category] });
    }),
});

const boats = (name: string) => ({
  name,
  labels: { de: `Boote (${name})` },
  subcategories: [{ name: "Dinghies", labels: { de: "Jollen" } }],
  attributes: [
    { key: "weight", type: "number", labels: { en: "Weight", de: "Gewicht" }, unit: "kg", required: true },
    {
      key: "hull",
      type: "choice",
      labels: { en: "Hull", de: "Rumpf" },
      values: [{ value: "Wood", labels: { de: "Holz" } }, "Steel", "Carbon"],
    },
    { key: "gear", type: "choices", labels: { en: "Gear", de: "Zubehör" }, values: ["Oars", "Anchor"] },
    { key: "has_trailer", type: "boolean", labels: { en: "With trailer", de: "Mit Anhänger" } },
  ],
});

const group = (page: Page, name: string) => page.getByRole("group", { name, exact: true });
const suggestionsOf = (page: Page, label: string) =>
  field(page, label).evaluate((input: HTMLInputElement) => [...(input.list?.options ?? [])].map(({ value }) => value));
const pathOf = (page: Page) => new URL(page.url()).pathname;

for (const type of ["product", "service", "community"]) {
  test(`a ${type} listing gets its category's fields, and its page shows them`, async ({ page, person, declare }) => {
    await declare(boats("Boats"));
    await signIn(page, "Bea", `/dashboard/new/${type}`);
    await field(page, "Title *").fill("Old ketch");
    expect(await suggestionsOf(page, "Category *")).toEqual(expect.arrayContaining(["Boats", "Hobbies"]));
    await field(page, "Category *").fill("boats");
    expect(await suggestionsOf(page, "Subcategory")).toEqual(["Dinghies"]);
    await button(page, "Publish").click();
    await expect(field(page, "Weight, kg *")).toBeFocused();
    await expect(field(page, "Weight, kg *")).toHaveAccessibleDescription("Fill this in.");
    await field(page, "Weight, kg *").fill("12,000");
    await field(page, "Hull").selectOption("Wood");
    await field(page, "Anchor").check();
    await field(page, "With trailer").selectOption("No");
    await field(page, "Specifications").fill("Flag: Irish");
    await field(page, "Category *").fill("Hobbies");
    await expect(field(page, "Hull")).toHaveCount(0);
    await field(page, "Category *").fill("boats");
    await button(page, "Publish").click();

    await expect(page.locator(".facts").first()).toHaveText("Weight12,000 kgHullWoodGearAnchorWith trailerNoFlagIrish");
    const { category, specifications } = await (await person("Bea")).call("GET", pathOf(page));
    expect(category).toBe("Boats");
    expect(specifications).toEqual({
      weight: 12000,
      hull: "Wood",
      gear: ["Anchor"],
      has_trailer: false,
      Flag: "Irish",
    });
  });
}

test("a wanted listing needs no attribute", async ({ page, declare }) => {
  await declare(boats("Boats"));
  await signIn(page, "Bea", "/dashboard/new/community");
  await field(page, "Title *").fill("Any old boat");
  await field(page, "Category *").fill("Boats");
  await expect(field(page, "Weight, kg *")).toBeVisible();
  await field(page, "Kind of offer").selectOption("Wanted");
  await expect(field(page, "Weight, kg")).toBeVisible();
  await button(page, "Publish").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Any old boat");
});

test("in German, labels are shown and the declared names are stored", async ({ page, person, declare, settled }) => {
  await declare(boats("Yachts"));
  await signIn(page, "Jens", "/dashboard/new/community");
  await field(page, "Language").selectOption("de");
  await field(page, "Titel *").fill("Folkeboot");
  await field(page, "Kategorie *").fill("Boote (Yachts)");
  await field(page, "Unterkategorie").fill("Jollen");
  await field(page, "Gewicht, kg *").fill("1.930,5");
  await field(page, "Rumpf").selectOption({ label: "Holz" });
  await button(page, "Veröffentlichen").click();
  await expect(page.locator(".facts").first()).toHaveText("Gewicht1930,5 kgRumpfHolz");
  expect(await (await person("Jens")).call("GET", pathOf(page))).toMatchObject({
    category: "Yachts",
    subcategory: "Dinghies",
    specifications: { weight: 1930.5, hull: "Wood" },
  });
  await settled();
  await page.getByRole("link", { name: "Jollen" }).click();
  await expect(button(page, "Boote (Yachts) entfernen")).toBeVisible();
  await expect(button(page, "Jollen entfernen")).toBeVisible();
  await expect(page.getByRole("article")).toContainText("1930,5 kg · Holz");
});

test("a listing that no longer fits stays editable, and keeps what is not touched", async ({
  page,
  person,
  declare,
}) => {
  const seller = await person("Cormac");
  const specifications = { Hull: "Reed", gear: ["Oars", "Sail"], has_trailer: "maybe", draught: { cm: 20 } };
  const path = await seller.list("products", { title: "Currach", category: "Currachs", specifications });
  await declare(boats("Currachs"));
  await signIn(page, "Cormac", path);
  await expect(page.locator(".facts").first()).toContainText("HullReedGearOars, Sail");
  await page.getByRole("link", { name: "Edit" }).click();
  await expect(field(page, "Hull")).toHaveValue("Reed");
  await field(page, "Price").fill("900");
  await button(page, "Save").click();
  await expect(page.locator(".summary .price")).toHaveText("€900");
  expect((await seller.call("GET", path)).specifications).toEqual(specifications);

  await page.getByRole("link", { name: "Edit" }).click();
  await field(page, "Anchor").check();
  await button(page, "Save").click();
  await expect(group(page, "Gear")).toHaveAccessibleDescription(/^Must .*Sail/);
  await expect(group(page, "Gear")).toBeFocused();
  await field(page, "Sail (no longer offered)").uncheck();
  await field(page, "Hull").selectOption("Wood");
  await button(page, "Save").click();
  await expect(page.locator(".facts").first()).toContainText("HullWoodGearOars, Anchor");

  await page.getByRole("link", { name: "Edit" }).click();
  await field(page, "Category *").fill("Antiques");
  await expect(field(page, "Specifications")).toHaveValue(/hull: Wood/);
  await button(page, "Save").click();
  await expect(page.getByRole("link", { name: "Antiques" })).toBeVisible();
  expect((await seller.call("GET", path)).specifications).toMatchObject({ hull: "Wood", gear: ["Oars", "Anchor"] });
});

test("attributes filter a search, from the URL into a saved search", async ({ page, person, declare, settled }) => {
  await declare(boats("Barges"));
  const seller = await person("Dara");
  const list = (title: string, specifications: object) =>
    seller.list("products", { title, category: "Barges", specifications });
  await list("Light barge", { weight: 800, hull: "Wood", has_trailer: true });
  await list("Middling barge", { weight: 15000, hull: "Wood", gear: ["Oars"] });
  await list("Heavy barge", { weight: 40000, hull: "Steel", has_trailer: true });
  await settled();
  const titles = cards(page).getByRole("heading");
  await signIn(page, "Eva", "/?category=Barges");

  await button(page, /^Filters/).click();
  const dialog = page.getByRole("dialog");
  await expect(group(page, "Hull").getByRole("button")).toHaveText(["Wood 2", "Steel 1"]);
  await expect(field(page, "From")).toHaveAttribute("placeholder", "800");
  await expect(field(page, "To")).toHaveAttribute("placeholder", "40,000");
  await button(dialog, "Wood 2").click();
  await expect(field(page, "To")).toHaveAttribute("placeholder", "15,000");
  await button(dialog, "Steel 1").click();
  await field(page, "With trailer 2").check();
  await button(dialog, "Show 2 listings").click();
  await button(page, "Weight").click();
  await field(page, "To").fill("20000");
  await field(page, "To").press("Enter");
  await button(dialog, "Show 1 listing").click();
  await expect(page).toHaveURL(/spec.hull=Wood&spec.hull=Steel&spec.has_trailer=true&spec.weight.max=20000$/);
  await page.reload();
  await expect(titles).toHaveText(["Light barge"]);

  await button(page, "Remove With trailer").click();
  await expect(titles).toHaveCount(2);
  await button(page, "Save this search").click();
  await button(dialog, "Save").click();
  await expect(page.getByText("Search saved")).toBeVisible();
  await button(page, "Remove Barges").click();
  await expect(page).toHaveURL(/\/$/);

  await list("Huge barge", { weight: 90000, hull: "Steel" });
  await list("Tiny barge", { weight: 300, hull: "Steel" });
  await settled();
  await page.goto("/dashboard/inbox");
  await expect(row(page, "barge")).toHaveText([/Tiny barge/]);
  await page.goto("/dashboard/searches");
  await expect(row(page, "Barges")).toContainText("Barges · Hull: Wood · Hull: Steel · Weight up to 20,000 kg");
  await page.getByRole("link", { name: "Barges" }).click();
  await expect(titles).toHaveCount(3);
});

test("an admin declares a category in a form, changes it and deletes it", async ({ page, person, declare }) => {
  const admin = await person("Ada", true);
  const stored = async (name: string) =>
    (await admin.call("GET", "/categories")).categories.find((category: Declared) => category.name === name);
  await declare({ name: "Yurts" });
  await signIn(page, "Ada", "/dashboard/categories", true);
  await page.getByRole("link", { name: "New category" }).click();
  await field(page, "Name *").fill("yurts");
  await field(page, "Deutsch").fill("Zelte");
  await button(page, "Add a subcategory").click();
  await page.keyboard.type("Tunnel");
  await button(page, "Add an attribute").click();
  await page.keyboard.type("pole.kind");
  await button(page, "Save").click();
  await expect(field(page, "Name *")).toHaveAccessibleDescription("This is there already.");
  await expect(field(page, "Key *")).toHaveAccessibleDescription(/only letters/);
  await expect(field(page, "Value")).toHaveAccessibleDescription("Fill this in.");

  await field(page, "Name *").fill("Tents");
  await field(page, "Key *").fill("poles");
  await field(page, "Value").evaluate((input) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", "Steel\r\nAir\r\n");
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await group(page, "Value 2").getByLabel("Deutsch").fill("Luft");
  await button(page, "Move Air up").click();
  await button(page, "Add an attribute").click();
  await page.keyboard.type("height");
  await group(page, "Height").getByLabel("Type").selectOption("Number");
  await field(page, "Unit").fill("cm");
  await group(page, "Height").getByLabel("Sellers must fill it in").check();
  // Another admin's change to another category is kept.
  await declare({ name: "Yurts", labels: { de: "Jurten" } });
  await button(page, "Save").click();
  await expect(row(page, "Tents")).toContainText("Poles · Height");
  expect(await stored("Yurts")).toMatchObject({ labels: { de: "Jurten" } });
  const tents = await stored("Tents");
  expect(tents).toEqual({
    name: "Tents",
    labels: { de: "Zelte" },
    subcategories: ["Tunnel"],
    attributes: [
      {
        key: "poles",
        type: "choice",
        labels: {},
        required: false,
        values: [{ value: "Air", labels: { de: "Luft" } }, "Steel"],
      },
      { key: "height", type: "number", labels: {}, required: true, unit: "cm" },
    ],
  });

  await page.getByRole("link", { name: "Tents" }).click();
  await button(page, "Remove Poles").click();
  await declare({ ...tents, labels: { fr: "Tentes" } });
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText("Someone has changed this");
  await page.reload();
  await button(page, "Remove Poles").click();
  await button(page, "Save").click();
  await button(page, "Move Tents up").click();
  await expect(page.getByRole("main").getByRole("listitem").last()).toContainText("Yurts");
  expect(await stored("Tents")).toMatchObject({ labels: { fr: "Tentes" }, attributes: [{ key: "height" }] });

  await button(row(page, "Tents"), "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await expect(row(page, "Tents")).toHaveCount(0);
  expect(await stored("Tents")).toBeUndefined();
});

test("without the categories, search and the form still work", async ({ page, declare }) => {
  await declare(boats("Punts"));
  await page.route("**/discovery/categories", (route) => route.abort());
  await signIn(page, "Finn", "/?q=van");
  await expect(cards(page).first()).toBeVisible();
  await page.goto("/dashboard/new/product");
  await field(page, "Title *").fill("Flat punt");
  await field(page, "Category *").fill("Punts");
  await button(page, "Publish").click();
  await expect(field(page, "Specifications")).toHaveAccessibleDescription(/weight/);
  await field(page, "Specifications").fill("weight: 90");
  await button(page, "Publish").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Flat punt");
});
