#!/usr/bin/env python3
"""Fails if a Lambda function would ship a package that the release profile leaves unoptimised."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def packages_in_functions() -> set[str]:
    command = ["cargo", "tree", "--locked", "--edges", "normal", "--prefix", "none"]
    for manifest in ROOT.glob("functions/*/Cargo.toml"):
        command += ["--package", tomllib.loads(manifest.read_text())["package"]["name"]]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    return {line.split()[0] for line in lines if line}


def main() -> None:
    workspace = tomllib.loads((ROOT / "Cargo.toml").read_text())
    on_lambda = tomllib.loads("\n".join(workspace["workspace"]["metadata"]["lambda"]["build"]["config"]))
    settings = workspace["profile"]["release"]["package"] | on_lambda["profile"]["release"]["package"]
    unoptimised = {name for name, setting in settings.items() if setting.get("opt-level") == 0}
    if shipped := sorted(unoptimised & packages_in_functions()):
        sys.exit(f"Give {', '.join(shipped)} an opt-level under [workspace.metadata.lambda.build] in Cargo.toml.")


if __name__ == "__main__":
    main()
