"""Runs the functions' binaries on this machine as AWS would, in a stack made from the SAM template."""

from pathlib import Path
from typing import Any

import yaml

type Json = dict[str, Any]

ROOT = Path(__file__).resolve().parents[3]
FUNCTIONS: tuple[str, ...] = tuple(yaml.safe_load((ROOT / "infra/stack.yaml").read_bytes())["functions"])
REGION = "us-east-1"
ACCOUNT = "123456789012"
SECRET_KEY = "not-a-real-secret"
