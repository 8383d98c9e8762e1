/** What the construct takes from the Rust workspace: the functions' code and their routes. */

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AssetHashType, DockerImage } from "aws-cdk-lib";
import { Code } from "aws-cdk-lib/aws-lambda";
import { type Binary, ROOT } from "./definition";
import type { Settings } from "./props";

export function functionCode(binary: string, { binaries, architecture }: Settings): Code {
  if (binaries) return Code.fromAsset(join(binaries, binary));
  const tryBundle = (output: string) => {
    const target = architecture === "arm64" ? "--arm64" : "--x86-64";
    const flags = ["--release", target, "--bin", binary, "--flatten", binary, "--lambda-dir", output];
    execFileSync("cargo", ["lambda", "build", ...flags], { cwd: ROOT, stdio: ["ignore", process.stderr, "inherit"] });
    return true;
  };
  return Code.fromAsset(join(ROOT, "functions", binary), {
    assetHashType: AssetHashType.OUTPUT,
    // The CDK wants an image to fall back on. A failed build throws, so it never does.
    bundling: { local: { tryBundle }, image: DockerImage.fromRegistry("unused") },
  });
}

export interface Route {
  readonly id: string;
  readonly key: string;
  readonly binary: Binary;
}

interface OpenApi {
  servers: [{ url: string }];
  paths: Record<string, Record<string, { "x-function": Binary }>>;
}

export function pascalCase(text: string): string {
  const words = text.match(/[A-Za-z0-9]+/g) ?? [];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase()).join("");
}

export function routes(): Route[] {
  const document = JSON.parse(readFileSync(join(ROOT, "functions/search/openapi.json"), "utf8")) as OpenApi;
  const found = Object.entries(document.paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, operation]) => ({
      id: pascalCase(`${method} ${path} route`),
      key: `${method.toUpperCase()} ${document.servers[0].url}${path}`,
      binary: operation["x-function"],
    })),
  );
  return found.toSorted((left, right) => (left.id < right.id ? -1 : 1));
}
