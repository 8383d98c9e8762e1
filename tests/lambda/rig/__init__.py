"""Runs the functions' binaries on this machine, in a stack made from the SAM template."""

from pathlib import Path
from typing import Any

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parents[3]
FUNCTIONS = ("search", "listings", "market", "worker", "sweeper")
REGION = "us-east-1"
ACCOUNT = "123456789012"
SECRET_KEY = "not-a-real-secret"
