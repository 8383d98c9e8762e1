import { button, cards, DUBLIN, expect, field, inDays, latch, row, signIn, test } from "./fixtures";

const MORNINGS = { timezone: "Europe/Dublin", weekly: [{ day: "wed", from: "09:00", to: "12:00" }] };

test("a booking is requested, takes its slot, is confirmed and cancelled", async ({ page, person }) => {
  const path = await (
    await person("Tadhg")
  ).list("services", { title: "Chimney sweeping", availability_schedule: MORNINGS });
  const times = page.getByRole("group", { name: "Start" }).getByRole("button");
  async function openSecondDay() {
    await button(page, "Book a time").click();
    await page.getByRole("group", { name: "Day" }).getByRole("button").nth(1).click();
  }
  await signIn(page, "Bea", path);
  await openSecondDay();
  await expect(times).toHaveText(["09:00", "09:30", "10:00", "10:30", "11:00"]);
  await times.first().click();
  await field(page, "Message to the seller").fill("Two flues");
  await button(page, "Request booking").click();
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await openSecondDay();
  await expect(times).toHaveText(["10:00", "10:30", "11:00"]);

  await signIn(page, "Tadhg", "/dashboard/bookings");
  await button(page, "Received").click();
  await expect(row(page, "Chimney sweeping")).toContainText(/Requested.*09:00.*10:00.*Bea.*Two flues/);
  await button(page, "Confirm").click();
  await expect(row(page, "Chimney sweeping")).toContainText("Confirmed");

  await signIn(page, "Bea", "/dashboard/inbox");
  await row(page, "Booking: Confirmed").getByRole("link").click();
  await button(page, "Cancel booking").click();
  await button(page.getByRole("dialog"), "Cancel booking").click();
  await expect(row(page, "Chimney sweeping")).toContainText("Cancelled");
});

test("hours that run past midnight are set, shown and offered", async ({ page, person }) => {
  const path = await (await person("Tadhg")).list("services", { title: "Night taxi", availability_schedule: MORNINGS });
  await signIn(page, "Tadhg", path);
  await page.getByRole("link", { name: "Edit" }).click();
  await page.getByLabel("Opens").fill("23:00");
  await page.getByLabel("Closes").fill("01:30");
  await expect(page.getByText("Closes on the next day")).toBeVisible();
  await button(page, "Save").click();
  await expect(page.getByText("23:00–01:30 (next day)")).toBeVisible();

  await signIn(page, "Bea", path);
  await button(page, "Book a time").click();
  await page.getByRole("group", { name: "Day" }).getByRole("button", { name: /^Thu/ }).last().click();
  await expect(page.getByRole("group", { name: "Start" }).getByRole("button").last()).toHaveText("00:30");
});

test("a time that someone else has just taken is refused in plain words", async ({ page, person }) => {
  const path = await (await person("Tadhg")).list("community", { title: "Wheelbarrow" });
  await signIn(page, "Cal", path);
  await button(page, "Book a time").click();
  await field(page, "From").fill(inDays(30).toISOString().slice(0, 10));
  await button(page, "12:00").click();
  await (await person("Dee")).call("POST", `${path}/bookings`, { start: inDays(28), end: inDays(32) });
  await button(page, "Request booking").click();
  await expect(page.getByRole("alert")).toContainText("no longer free");
});

test("a customer with too many unanswered requests is told so", async ({ page, person }) => {
  const path = await (await person("Tadhg")).list("community", { title: "Cement mixer" });
  const customer = await person("Hoarder");
  for (let day = 100; day < 110; day++)
    await customer.call("POST", `${path}/bookings`, { start: inDays(day), end: inDays(day + 0.5) });
  await signIn(page, "Hoarder", path);
  await button(page, "Book a time").click();
  await field(page, "From").fill(inDays(30).toISOString().slice(0, 10));
  await button(page, "12:00").click();
  await button(page, "Request booking").click();
  await expect(page.getByRole("alert")).toContainText("Wait for an answer, or cancel a request");
});

test("a review shows on the page, the card and the seller, and can be withdrawn", async ({ page, person, settled }) => {
  const path = await (await person("Wyn")).list("services", { title: "Thatching" });
  await signIn(page, "Bea", path);
  await button(page, "Write a review").click();
  await field(page, "4 stars").check();
  await field(page, "How was it?").fill("Dry all winter");
  await button(page, "Post review").click();
  await expect(row(page, "Dry all winter")).toContainText("Bea4.0");
  await page.getByRole("link", { name: "All their listings" }).click();
  await expect(page.locator(".profile")).toContainText("Wyn4.0(1)");
  await settled();
  await page.goto("/?q=thatching&rating_min=4");
  await expect(cards(page).getByRole("img", { name: "Rated 4.0 out of 5" })).toBeVisible();
  await cards(page).getByRole("link").click();
  await button(page, "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await expect(page.getByText("No reviews yet.")).toBeVisible();
});

test("a saved search's alert arrives without a reload", async ({ page, person, settled }) => {
  await signIn(page, "Alba", `/?q=theremin&${DUBLIN}`);
  await expect(page.getByRole("heading", { name: "Nothing found" })).toBeVisible();
  await button(page, "Save this search").click();
  await button(page, "Save").click();
  await expect(page.getByText("Search saved")).toBeVisible();
  await settled();
  await (await person("Leon")).list("community", { title: "Moog theremin", location: { lat: 53.34, lng: -6.25 } });
  await page.getByRole("link", { name: "Inbox, 1 unread" }).click({ timeout: 60_000 });
  await row(page, "New match for “theremin”").getByRole("link").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Moog theremin");
  await expect(page.getByRole("link", { name: "Inbox", exact: true })).toBeVisible();

  await page.goto("/dashboard/searches");
  await row(page, "theremin · Dublin · Within 25 km").getByRole("link").click();
  await expect(cards(page)).toContainText(["Moog theremin"]);
});

test("a search can be saved while its empty page is still on the way", async ({ page }) => {
  await signIn(page, "Orla");
  const { released, release } = latch();
  await page.route(
    (url) => url.pathname.endsWith("/search"),
    (route) => released.then(() => route.continue()),
  );
  await page.goto("/?q=xylophonic");
  await button(page, "Save this search").click();
  await field(page, "Name").fill("Rare finds");
  release();
  await expect(page.getByText("Nothing found")).toBeVisible();
  await expect(field(page, "Name")).toHaveValue("Rare finds");
  await button(page, "Save").click();
  await expect(page.getByText("Search saved")).toBeVisible();
});

test("an admin adds a synonym", async ({ page, settled }) => {
  await signIn(page, "Ada", "/dashboard/synonyms", true);
  await field(page, "One rule a line").fill("boneshaker => brompton");
  await button(page, "Save").click();
  await expect(page.getByText("Saved", { exact: true })).toBeVisible();
  await settled();
  await expect(async () => {
    await page.goto("/?q=boneshaker");
    await expect(cards(page).first()).toContainText("Brompton", { timeout: 5000 });
  }).toPass({ timeout: 90_000 });
});
