import type { Page } from "@playwright/test";
import { API, button, expect, field, row, signIn, test } from "./fixtures";

const confirm = (page: Page, name: string) => button(page.getByRole("dialog"), name).click();

async function report(page: Page, opener: string, reason: string) {
  await button(page, opener).click();
  await field(page, "What is wrong with it?").fill(reason);
  await button(page, "Send report").click();
  await expect(page.getByText("A moderator will take a look")).toBeVisible();
}

test("a reported listing is suspended, its seller is told, and the log names the admin", async ({ page, person }) => {
  const path = await (await person("Slick")).list("products", { title: "Snake oil" });
  await signIn(page, "Bea", path);
  await report(page, "Report this listing", "It does nothing");

  await signIn(page, "Ada", "/dashboard/reports", true);
  const reported = row(page, "It does nothing");
  await reported.getByLabel("Note for other admins").fill("Third time this week");
  await button(reported, "Suspend listing").click();
  await expect(reported).toHaveCount(0);
  await button(page, "Resolved").click();
  await expect(reported).toContainText(/Listing suspended demo-ada.*Third time this week/);
  await page.getByRole("link", { name: "Moderation log" }).click();
  await expect(row(page, "Third time this week").first()).toContainText(/Snake oil.*Ada/);

  await signIn(page, "Slick", path);
  await expect(page.locator(".summary")).toContainText("A moderator has suspended this listing");
});

test("a report shows what was reported after the listing is changed and deleted", async ({ page, person }) => {
  const seller = await person("Fly");
  const path = await seller.list("products", { title: "Tower Bridge", description: "Cash only", price: 5000 });
  await (await person("Bea")).call("POST", `${path}/reports`, { reason: "Not theirs to sell" });
  await seller.call("PATCH", path, { title: "Toy bridge", description: "Wooden" });
  await seller.call("DELETE", path);

  await signIn(page, "Ada", "/dashboard/reports", true);
  const reported = row(page, "Not theirs to sell");
  await expect(reported).toContainText("Tower BridgeDeleted");
  await expect(reported.getByRole("figure")).toContainText(/Tower Bridge.*€5,000.*Cash only.*Written by Fly/);
  await expect(button(reported, "Suspend listing")).toHaveCount(0);
  await button(reported, "Mark as handled").click();
  await expect(reported).toHaveCount(0);
});

test("a repost of suspended text waits until an admin publishes it", async ({ page, person, request }) => {
  const first = await (await person("Again")).list("products", { title: "Miracle magnets" });
  await (await person("Ada", true)).call("PATCH", first, { status: "suspended" });

  await signIn(page, "Again", "/dashboard/new/product");
  await field(page, "Title *").fill("Miracle magnets");
  await field(page, "Category *").fill("Home");
  await button(page, "Publish").click();
  await expect(page.locator(".summary")).toContainText("It stays hidden until a moderator has checked it");
  const path = new URL(page.url()).pathname;
  const publicStatus = async () => (await request.get(API + path)).status();
  expect(await publicStatus()).toBe(404);

  await signIn(page, "Ada", "/dashboard/reports", true);
  await expect(row(page, "Miracle magnets")).toContainText("Repost");
  await button(row(page, "Miracle magnets"), "Publish").click();
  await expect.poll(publicStatus).toBe(200);
});

test("a reported review is removed, and its text is refused afterwards", async ({ page, person }) => {
  const path = await (await person("Wyn")).list("services", { title: "Hedge laying" });
  await (await person("Troll")).call("PUT", `${path}/reviews/mine`, { rating: 1, text: "Wyn eats hedgehogs" });
  await signIn(page, "Wyn", path);
  await report(page, "Report this review", "A lie");

  await signIn(page, "Ada", "/dashboard/reports", true);
  await expect(row(page, "A lie").getByRole("figure")).toContainText(/1.0Wyn eats hedgehogs.*Troll/);
  await button(row(page, "A lie"), "Remove review").click();
  await expect(row(page, "A lie")).toHaveCount(0);

  await signIn(page, "Troll", path);
  await expect(page.getByText("No reviews yet.")).toBeVisible();
  await button(page, "Write a review").click();
  await field(page, "1 star").check();
  await field(page, "How was it?").fill("Wyn eats hedgehogs");
  await button(page, "Post review").click();
  await expect(page.getByRole("alert")).toContainText("A moderator removed your review");
});

test("only an admin can remove a review on the listing's page", async ({ page, person }) => {
  const path = await (await person("Wyn")).list("services", { title: "Dry stone walls" });
  await (await person("Troll")).call("PUT", `${path}/reviews/mine`, { rating: 1, text: "Visit my casino" });
  await signIn(page, "Wyn", path);
  await expect(row(page, "Visit my casino").getByRole("button")).toHaveText(["Report this review"]);

  await signIn(page, "Ada", path, true);
  await button(page, "Remove review").click();
  await confirm(page, "Remove review");
  await expect(page.getByText("No reviews yet.")).toBeVisible();
  await page.goto("/dashboard/moderation");
  await expect(row(page, "Dry stone walls")).toContainText(/Review removed.*demo-troll.*Ada/);
});

test("a ban hides listings and refuses writes with a reason, until it is lifted", async ({
  page,
  person,
  request,
  settled,
}) => {
  const path = await (await person("Spam")).list("products", { title: "Followers by the thousand" });
  const publicStatus = async () => (await request.get(API + path)).status();
  await (await person("Bea")).call("POST", `${path}/reports`, { reason: "Fake followers" });
  await signIn(page, "Ada", "/dashboard/reports", true);
  await button(row(page, "Fake followers"), "Ban user").click();
  await field(page, "Reason (optional)").fill("Sells fake accounts");
  await confirm(page, "Ban user");
  await expect(page.getByText("Spam is banned.")).toBeVisible();
  await settled();
  await expect.poll(publicStatus).toBe(404);

  await signIn(page, "Spam");
  await expect(row(page, "Followers")).toContainText("as long as its seller’s account is banned");
  await page.goto("/dashboard/new/product");
  await field(page, "Title *").fill("Likes");
  await field(page, "Category *").fill("Business");
  await button(page, "Publish").click();
  await expect(page.getByRole("alert")).toContainText("Your account is banned, so you cannot post");
  await field(page, "Language").selectOption("de");
  await expect(page.getByRole("alert")).toContainText("Dein Konto ist gesperrt");

  await signIn(page, "Ada", "/dashboard/bans", true);
  await button(row(page, "Sells fake accounts"), "Lift ban").click();
  await expect(row(page, "Sells fake accounts")).toHaveCount(0);
  await expect.poll(publicStatus).toBe(200);
});

test("an admin bans a user by id", async ({ page }) => {
  await signIn(page, "Ada", "/dashboard/bans", true);
  await button(page, "Ban user").click();
  await field(page, "User ID").fill("auth0|64/b");
  await confirm(page, "Ban user");
  await expect(row(page, "auth0|64/b")).toContainText("Banned by demo-ada");
});
