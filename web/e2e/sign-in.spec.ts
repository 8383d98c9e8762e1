import { button, expect, field, signIn, test } from "./fixtures";
import { CLIENT_ID, startIssuer } from "./issuer";
import { startServer } from "./server";

test("OIDC with PKCE signs in, survives a reload and signs out", async ({ page }) => {
  const issuer = await startIssuer();
  const server = await startServer(
    "--oidc-issuer",
    issuer.url,
    "--oidc-audience",
    CLIENT_ID,
    "--oidc-client-id",
    CLIENT_ID,
  );
  try {
    await page.goto(`${server.url}/auth/callback?code=stray&state=unknown`);
    await expect(page.getByRole("heading", { name: "Signing in did not work" })).toBeVisible();

    await page.goto(`${server.url}/dashboard/account`);
    await button(page, "Continue to sign in").click();
    await expect(page.getByRole("main")).toContainText("ida-1");
    await expect(page).toHaveURL(`${server.url}/dashboard/account`);
    await page.reload();
    await expect(page.getByRole("link", { name: "Dashboard: Ida" })).toBeVisible();
    await expect(page.getByRole("link", { name: "Synonyms" })).toBeVisible();

    await button(page, "Sign out").click();
    await expect
      .poll(() => issuer.logouts.map((logout) => logout.get("post_logout_redirect_uri")))
      .toEqual([`${server.url}/`]);
    await expect(page.getByRole("link", { name: "Sign in" })).toBeVisible();
  } finally {
    await server.stop();
    issuer.stop();
  }
});

test("without --demo its route does not exist, and a pasted token signs in", async ({ page, request }) => {
  const server = await startServer();
  try {
    const refused = await request.post(`${server.url}/api/demo/sign-in`, { data: { name: "Eve" } });
    expect([refused.status(), (await refused.json()).code]).toEqual([404, "not_found"]);
    await page.goto(`${server.url}/dashboard`);
    await field(page, "Token").fill("not.a.token");
    await expect(field(page, "Your name")).toHaveCount(0);
    await button(page, "Use this token").click();
    await expect(page.getByRole("alert")).toContainText("token");
    await field(page, "Token").fill(server.token("tom"));
    await button(page, "Use this token").click();
    await expect(page.getByText("You have no listings yet")).toBeVisible();
    await expect(page.getByRole("link", { name: "Synonyms" })).toHaveCount(0);
  } finally {
    await server.stop();
  }
});

test("the demo's sign-in checks the Host header, proxies and the name", async ({ request }) => {
  const status = async (headers: Record<string, string>, name = "Eve") =>
    (await request.post("/api/demo/sign-in", { headers, data: { name } })).status();
  expect(await status({})).toBe(200);
  expect(await status({ Host: "shop.example" })).toBe(403);
  expect(await status({ "X-Forwarded-Host": "shop.example" })).toBe(403);
  expect(await status({ "Content-Type": "text/plain" })).toBe(400);
  expect(await status({}, " ")).toBe(400);
});

test("signing in leads only to this app, and a token that stops working signs out", async ({ page, baseURL }) => {
  await signIn(page, "Una", "//127.0.0.1:1/elsewhere");
  await expect(page).toHaveURL(`${baseURL}/`);
  await page.evaluate(() =>
    localStorage.setItem(
      "nearby.session",
      localStorage.getItem("nearby.session")?.replace('"token":"', '"token":"x') ?? "",
    ),
  );
  await page.goto("/dashboard");
  await expect(field(page, "Your name")).toBeVisible();
});
