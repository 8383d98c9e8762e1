import type { Page } from "@playwright/test";
import { button, cards, expect, field, inDays, row, signIn, test } from "./fixtures";

const thread = (page: Page) => page.getByRole("log").getByRole("listitem");
const headerLink = (page: Page, name: string) => page.getByRole("banner").getByRole("link", { name, exact: true });

async function write(page: Page, text: string) {
  await field(page, "Your message").fill(text);
  await button(page, "Send").click();
}

test("two users agree a sale, and the seller marks it sold", async ({ page: buyer, browser, person, settled }) => {
  const path = await (await person("Siobhan")).list("products", { title: "Harmonium with stool", price: 120 });
  const elsewhere = await browser.newContext();
  const seller = await elsewhere.newPage();
  await signIn(seller, "Siobhan");
  await signIn(buyer, "Brendan", path);

  await button(buyer, "Message the seller").click();
  await write(buyer, "Would you take 100?");
  await expect(thread(buyer)).toHaveText([/Would you take 100\?/]);

  // Neither page is reloaded from here on.
  await headerLink(seller, "Messages, 1 unread").click();
  await row(seller, "Would you take 100?").getByRole("link", { name: "Brendan · Harmonium with stool" }).click();
  await expect(headerLink(seller, "Messages")).toBeVisible();
  await write(seller, "110, and <b>the stool</b> is yours");
  await expect(thread(buyer).last()).toContainText("110, and <b>the stool</b> is yours");
  await expect(button(buyer, "Mark as sold")).toHaveCount(0);
  await field(buyer, "Your message").fill("Deal");
  await field(buyer, "Your message").press("Enter");
  await expect(thread(seller).last()).toContainText("Deal");

  await button(seller, "Mark as sold").click();
  await expect(row(seller, "Harmonium with stool")).toContainText("Sold");
  await settled();
  await write(seller, "See you at six");
  for (const side of [buyer, seller]) await expect(thread(side)).toHaveText([/100/, /110/, /Deal/, /at six/]);
  await expect(row(buyer, "Harmonium with stool")).toContainText("No longer available");

  await buyer.waitForResponse((response) => response.url().endsWith("/messages") && response.status() === 304);
  await expect(thread(buyer)).toHaveCount(4);
  await expect(buyer.getByRole("alert")).toHaveCount(0);
  await elsewhere.close();
});

test("a long conversation shows its booking, and a lost answer doubles no message", async ({ page, person }) => {
  const path = await (await person("Siobhan")).list("services", { title: "Piano tuning" });
  const customer = await person("Colm");
  const { conversation_id: id } = await customer.call("POST", `${path}/messages`, { text: "Note 0" });
  await customer.call("POST", `${path}/bookings`, { start: inDays(3), end: inDays(3.1) });
  for (let number = 1; number <= 20; number++)
    await customer.call("POST", `/conversations/${id}/messages`, { text: `Note ${number}` });

  await signIn(page, "Siobhan", `/dashboard/messages/${id}`);
  await expect(thread(page).last()).toBeInViewport();
  await button(page, "Show earlier messages").click();
  await expect(thread(page).nth(1)).toContainText(/Booking for.*Requested/);

  await page.route("**/messages", async (route) => {
    if (route.request().method() !== "POST") return route.continue();
    await route.fetch();
    await route.abort();
  });
  await write(page, "Tuesday suits");
  await expect(page.getByRole("alert")).toContainText("could not be reached");
  await page.unroute("**/messages");
  await button(page, "Send").click();
  await expect(field(page, "Your message")).toBeEmpty();
  const { results } = await customer.call("GET", `/conversations/${id}/messages?limit=2`);
  expect(results).toMatchObject([{ text: "Tuesday suits" }, { text: "Note 20" }]);
  await expect(thread(page)).toHaveCount(23);
  await expect(thread(page).last()).toBeInViewport();
});

test("a pest is blocked and reported, and only then can an admin read along", async ({ page, person }) => {
  const path = await (await person("Una")).list("products", { title: "Concertina" });
  const sent = await (await person("Pest")).call("POST", `${path}/messages`, { text: "Send me your PIN" });
  const conversation = `/dashboard/messages/${sent.conversation_id}`;
  await signIn(page, "Ada", conversation, true);
  await expect(page.getByRole("heading", { name: "There is nothing here" })).toBeVisible();

  await signIn(page, "Una", conversation);
  await button(page, "Block").click();
  await button(page.getByRole("dialog"), "Block").click();
  await expect(page.getByText("You have blocked this person.")).toBeVisible();
  await button(page, "Report conversation").click();
  await field(page, "What is wrong with it?").fill("Asks for my PIN");
  await button(page, "Send report").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);

  await signIn(page, "Pest", path);
  await button(page, "Message the seller").click();
  await write(page, "Well?");
  await expect(page.getByRole("alert")).toHaveText("Messages cannot be sent here.");

  await signIn(page, "Ada", "/dashboard/reports", true);
  await row(page, "Asks for my PIN").getByRole("link", { name: "Read the conversation" }).click();
  await expect(thread(page)).toHaveText([/Send me your PIN/]);
  await expect(field(page, "Your message")).toHaveCount(0);
  await page.goBack();
  await button(row(page, "Asks for my PIN"), "Mark as handled").click();
  await expect(row(page, "Asks for my PIN")).toHaveCount(0);

  await signIn(page, "Una", conversation);
  await button(page, "Unblock").click();
  await expect(field(page, "Your message")).toBeVisible();
});

test("a heart keeps a listing, and brings the news that its price has dropped", async ({ page, person, settled }) => {
  const seller = await person("Siobhan");
  const path = await seller.list("products", { title: "Bodhran", price: 80, currency: "EUR" });
  await settled();
  await page.goto("/?q=bodhran");
  await button(cards(page).first(), "Favourite").click();
  await expect(page).toHaveURL(/sign-in/);

  await signIn(page, "Fiona", "/?q=bodhran");
  await button(cards(page).first(), "Favourite").click();
  await expect(button(cards(page).first(), "Favourite")).toHaveAttribute("aria-pressed", "true");
  await seller.call("PATCH", path, { price: 65 });
  await settled();
  await page.goto("/dashboard/inbox");
  await expect(row(page, "Bodhran")).toContainText("Price dropped from €80 to €65");

  await page.getByRole("link", { name: "Favourites" }).click();
  await expect(page.getByRole("article")).toHaveText([/€65.*Bodhran/]);
  await button(page, "Favourite").and(page.locator("[aria-pressed=true]")).click();
  await expect(button(page, "Favourite")).toHaveAttribute("aria-pressed", "false");
  await page.reload();
  await expect(page.getByText("No favourites yet")).toBeVisible();
});
