import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { createInterface } from "node:readline";
import AxeBuilder from "@axe-core/playwright";
import { button, expect, field, PHONE, signIn, test as base } from "./fixtures";
import { startServer } from "./server";

interface Mailbox {
  port: number;
  /** The HTML part of the next mail. */
  next: () => Promise<string>;
}

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), "close");
  return port;
}

const test = base.extend<{ mailbox: Mailbox }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
  mailbox: async ({}, use) => {
    const port = await freePort();
    const child = spawn(process.env.NEARBY_TEST_PYTHON ?? "python3", ["../tests/smtp/server.py", String(port)], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    expect((await lines.next()).value, "NEARBY_TEST_PYTHON must name a Python with aiosmtpd").toBe("ready");
    await use({ port, next: async () => JSON.parse((await lines.next()).value).html });
    child.kill();
  },
  baseURL: async ({ mailbox }, use) => {
    const smtp = `smtp://127.0.0.1:${mailbox.port}`;
    const server = await startServer("--demo", "--smtp-url", smtp, "--mail-from", "mail@nearby.example");
    await use(server.url);
    await server.stop();
  },
});

test.use({ viewport: PHONE });

test("a user confirms an address, gets mail in the language they chose, and unsubscribes", async ({
  page,
  context,
  person,
  mailbox,
}) => {
  await signIn(page, "Erin", "/dashboard/email");
  await field(page, "E-mail address").fill("erin@localhost");
  await button(page, "Save address").click();
  await expect(page.getByRole("alert")).toHaveText("Enter one address, like name@example.org.");
  await field(page, "E-mail address").fill("erin@example.org");
  await button(page, "Save address").click();
  await expect(page.getByText("We have sent a link to erin@example.org.")).toBeVisible();
  await expect(field(page, "Time zone")).toHaveValue("Europe/Dublin");

  const reader = await context.newPage();
  await reader.setContent(await mailbox.next());
  await reader.getByRole("link", { name: "Confirm the address" }).click();
  await expect(reader.getByRole("heading")).toHaveText("Your address is confirmed");
  await page.bringToFront();
  await expect(page.getByText("E-mails go to erin@example.org.")).toBeVisible();
  await field(page, "Language of e-mails").selectOption("Deutsch");
  await field(page, "Invitations").uncheck();
  await button(page, "Save settings").click();
  await expect(page.getByText("Saved", { exact: true })).toBeVisible();
  expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);

  const listing = await (await person("Erin")).list("services", { title: "<b>Piano</b> lessons" });
  await (await person("Finn")).call("PUT", `${listing}/reviews/mine`, { rating: 5 });
  await reader.goto("about:blank");
  await reader.setContent(await mailbox.next());
  await expect(reader.getByRole("heading")).toHaveText("Neue Bewertung: <b>Piano</b> lessons");
  await reader.getByRole("link", { name: "Abbestellen" }).click();
  await button(reader, "Abbestellen").click();
  await expect(reader.getByRole("heading")).toHaveText("Du bekommst diese E-Mails nicht mehr");
  await reader.getByRole("link", { name: "E-Mail-Einstellungen" }).click();
  await expect(field(reader, "Reviews")).not.toBeChecked();
  await expect(field(reader, "Invitations")).not.toBeChecked();
  await expect(field(reader, "Bookings")).toBeChecked();

  await button(reader, "Remove address").click();
  await expect(field(reader, "E-mail address")).toHaveValue("");
});
