import { button, cards, expect, test } from "./fixtures";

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
