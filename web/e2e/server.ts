import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

const binary = resolve(process.env.NEARBY_BIN ?? "../target/debug/nearby");
// A developer's own settings, such as a tile URL, must not reach the tests.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NEARBY_")));

export type Server = Awaited<ReturnType<typeof startServer>>;

/** The real `nearby serve`, on a free port and a data folder of its own. */
export async function startServer(...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), "nearby-web-"));
  const child = spawn(binary, ["serve", "--data-dir", folder, "--port", "0", "--log", "error", ...flags], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exit = once(child, "exit");
  const [line] = (await Promise.race([once(createInterface(child.stdout), "line"), exit])) as unknown[];
  const url = /http:\/\/\S+/.exec(String(line))?.[0];
  if (!url) throw new Error(`${binary} did not start: ${line}`);
  return {
    url,
    token: (user: string) =>
      execFileSync(binary, ["token", "--data-dir", folder, "--user", user, "--name", user], { env }).toString().trim(),
    async stop() {
      child.kill("SIGKILL");
      await exit;
      rmSync(folder, { recursive: true });
    },
  };
}
