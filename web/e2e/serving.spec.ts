import { API, expect, test } from "./fixtures";

test("app paths get the page under a strict policy, and the API keeps its own 404", async ({ request }) => {
  const page = await request.get("/dashboard/bookings");
  expect(page.headers()).toMatchObject({ "cache-control": "no-cache", "content-encoding": "gzip" });
  expect(page.headers()["content-security-policy"]).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';.*connect-src 'self'$/,
  );

  const script = await request.get(/\/assets\/[^"]+\.js/.exec(await page.text())?.[0] ?? "", {
    headers: { "Accept-Encoding": "gzip;q=0" },
  });
  expect(script.headers()["cache-control"]).toContain("immutable");
  expect(script.headers()["content-encoding"]).toBeUndefined();
  expect((await request.get("/assets/gone.js")).status()).toBe(404);

  for (const method of ["GET", "POST"]) {
    for (const path of ["/api", `${API}/nothing`])
      expect(await (await request.fetch(path, { method })).json()).toMatchObject({ code: "not_found" });
  }
  expect((await request.delete(`${API}/search`)).status()).toBe(405);
});
