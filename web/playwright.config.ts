import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

const onPath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
const executablePath = process.env.CHROMIUM_BIN ?? onPath.find(existsSync);
if (!executablePath) throw new Error("Chromium was not found. Install it, or set CHROMIUM_BIN.");

export default defineConfig({
  testDir: "e2e",
  workers: 1,
  forbidOnly: true,
  // Generous, for a busy machine; nothing waits longer than it has to.
  timeout: 240_000,
  expect: { timeout: 30_000 },
  reporter: "list",
  use: {
    actionTimeout: 30_000,
    locale: "en-IE",
    timezoneId: "Europe/Dublin",
    viewport: { width: 1440, height: 900 },
    contextOptions: { reducedMotion: "reduce" },
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath,
      // No name but the test's own server resolves, so nothing is loaded from outside.
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    },
  },
});
