import { button, expect, field, row, signIn, test } from "./fixtures";

test("an organization gets a site and a member, who accepts and lists under its name", async ({ page }) => {
  await signIn(page, "Olive", "/dashboard/organizations");
  await button(page, "New organization").click();
  await field(page, "Name").fill("Olive & Sons");
  await button(page, "Add a site").click();
  await field(page, "Site").fill("The yard");
  await button(page, "Save").click();
  await button(page, "Members").click();
  await field(page, "User ID").fill("demo-sonny");
  await button(page, "Invite a member").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveText(["YouOwner", /^demo-sonnyInvited/]);

  await signIn(page, "Sonny");
  await page.getByRole("link", { name: "Organizations Invitations: 1" }).click();
  await button(row(page, "Olive & Sons"), "Accept").click();
  await expect(page.getByRole("region", { name: "Invitations" })).toHaveCount(0);
  await expect(page.getByRole("link", { name: "Organizations", exact: true })).toBeVisible();
  await button(page, "Members").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveText(["demo-oliveOwner", "YouLeave"]);

  await page.goto("/dashboard/new/product");
  await field(page, "Title *").fill("Olive press");
  await field(page, "Category *").fill("Tools");
  await field(page, "Organization").selectOption("Olive & Sons");
  await field(page, "Site").selectOption("The yard");
  await button(page, "Publish").click();
  await expect(page.locator(".seller")).toContainText(/Olive & Sons.*The yard/);

  await page.getByRole("link", { name: "Edit" }).click();
  await expect(field(page, "Organization")).toBeDisabled();
  await field(page, "Price").fill("900");
  await button(page, "Save").click();
  await expect(page.locator(".summary")).toContainText(/€900.*Olive & Sons/);
});

test("someone who is only invited stays a customer, and can decline", async ({ page, person }) => {
  const owner = await person("Pushy");
  const { id } = await owner.call("POST", "/organizations", { name: "Pushy Plumbing" });
  const path = await owner.list("services", { title: "Drain clearing", organization_id: id });
  await owner.call("PUT", `/organizations/${id}/members/demo-vic`);

  await signIn(page, "Vic", path);
  await expect(page.getByRole("link", { name: "Edit" })).toBeVisible();
  await expect(button(page, "Write a review")).toBeVisible();
  await expect(button(page, "Book a time")).toBeVisible();

  await page.goto("/dashboard/organizations");
  await expect(page.getByText("No organizations")).toBeVisible();
  await button(row(page, "Pushy Plumbing"), "Decline").click();
  await expect(row(page, "Pushy Plumbing")).toHaveCount(0);
  expect((await owner.call("GET", `/organizations/${id}`)).members).toEqual(["demo-pushy"]);
});
