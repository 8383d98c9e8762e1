"""Keeps the loaded table and index, with the ledger that says whose each listing is."""

import shutil
from pathlib import Path

import orjson

from rehearsal.ledger import Ledger, Listing
from rehearsal.workload import InputError

LEDGER = "ledger.json"


def is_saved(state: Path) -> bool:
    if (state / LEDGER).exists():
        return True
    if state.is_file() or (state.exists() and any(state.iterdir())):
        raise InputError(f"{state} is neither an empty folder nor a saved state")
    return False


def save(state: Path, folder: Path, ledger: Ledger) -> None:
    """The servers must have stopped. The ledger comes last, and so marks a whole copy."""
    shutil.copytree(folder / "data", state / "data")
    (state / LEDGER).write_bytes(orjson.dumps(ledger.free))


def restore(state: Path, folder: Path, ledger: Ledger) -> None:
    shutil.copytree(state / "data", folder / "data")
    ledger.free = [Listing(**listing) for listing in orjson.loads((state / LEDGER).read_bytes())]
