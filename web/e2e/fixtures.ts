import { test as base, expect, type APIRequestContext, type Page } from "@playwright/test";
import { jwtDecode } from "jwt-decode";
import { startServer, type Server } from "./server";

export { expect };
export const API = "/api/v1/discovery";
export const DUBLIN = "lat=53.35&lng=-6.26";
export const PHONE = { width: 390, height: 844 };

export const inDays = (days: number) => new Date(Date.now() + days * 86_400_000);

/** For holding a request back until the test lets it go. */
export function latch() {
  const { promise, resolve } = Promise.withResolvers<undefined>();
  return { released: promise, release: () => resolve(undefined) };
}

/** A demo user, who arranges a test's data through the API. */
async function person(request: APIRequestContext, name: string, admin = false) {
  const { token } = await (await request.post("/api/demo/sign-in", { data: { name, admin } })).json();
  async function call(method: string, path: string, data?: object) {
    const response = await request.fetch(API + path, { method, data, headers: { Authorization: `Bearer ${token}` } });
    expect(response.ok(), await response.text()).toBe(true);
    return response.status() === 204 ? undefined : response.json();
  }
  /** Gives the listing's path, which is the same in the app and in the API. */
  async function list(route: "products" | "services" | "community", content: object) {
    const { type, id } = await call("POST", `/${route}`, { category: "Tests", ...content });
    return `/listings/${type}/${id}`;
  }
  return { id: jwtDecode(token).sub, call, list };
}

interface Fixtures {
  /** A fresh demo for each file, so that no search finds the listings of another file's tests. */
  server: Server;
  person: (name: string, admin?: boolean) => ReturnType<typeof person>;
  /** Waits until every write shows in search and every job has run. */
  settled: () => Promise<void>;
}

export const test = base.extend<Fixtures, { running: { file?: string; server?: Server } }>({
  running: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
    async ({}, use) => {
      const running: { server?: Server } = {};
      await use(running);
      await running.server?.stop();
    },
    { scope: "worker" },
  ],
  server: [
    async ({ running }, use, { file }) => {
      if (!running.server || running.file !== file) {
        await running.server?.stop();
        running.server = await startServer("--demo");
        running.file = file;
      }
      await use(running.server);
    },
    { scope: "test", timeout: 240_000 },
  ],
  baseURL: ({ server }, use) => use(server.url),
  person: ({ request }, use) => use((name, admin) => person(request, name, admin)),
  settled: ({ person }, use) =>
    use(async () => {
      const admin = await person("Operator", true);
      const status = () => admin.call("GET", "/admin/status");
      await expect.poll(status, { timeout: 120_000 }).toMatchObject({ unindexed: 0, waiting_jobs: 0 });
    }),
  // Every test also fails on an uncaught error, a breach of the Content-Security-Policy, or a script's alert.
  page: async ({ page }, use) => {
    const problems: string[] = [];
    page.on("pageerror", (error) => problems.push(error.stack ?? error.message));
    page.on(
      "console",
      (message) => message.text().includes("Content Security Policy") && problems.push(message.text()),
    );
    page.on("dialog", (dialog) => {
      problems.push(`a script opened a dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    await use(page);
    expect(problems).toEqual([]);
  },
});

export const button = (within: Pick<Page, "getByRole">, name: string | RegExp) =>
  within.getByRole("button", { name, exact: true });
export const field = (page: Page, label: string) => page.getByLabel(label, { exact: true });
export const cards = (page: Page) => page.getByRole("region", { name: "Results" }).getByRole("article");
export const row = (page: Page, text: string) => page.getByRole("listitem").filter({ hasText: text });
export const searchBox = (page: Page) => page.getByRole("combobox", { name: "What are you looking for?" });
export const whereBox = (page: Page) => page.getByRole("combobox", { name: "Where?" });
export const chooseFile = (page: Page, name: string, content: string | Buffer) =>
  page.locator("input[type=file]").setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(content) });

/** Signs in through the demo's form, in place of whoever was, and goes on to `next`. */
export async function signIn(page: Page, name: string, next = "/dashboard", admin = false) {
  if (page.url() !== "about:blank") await page.evaluate(() => localStorage.clear());
  await page.goto(`/sign-in?next=${encodeURIComponent(next)}`);
  await field(page, "Your name").fill(name);
  if (admin) await field(page, "Sign in as an admin").check();
  await button(page, "Sign in").click();
  await expect(page.getByRole("link", { name: `Dashboard: ${name}` })).toBeVisible();
}
