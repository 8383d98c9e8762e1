"""The executables fit Lambda's runtime, and leave out what only `nearby serve` needs."""

from pathlib import Path

import pytest

from rig import FUNCTIONS
from rig.binaries import NEWEST_GLIBC, embedded_engines, highest_glibc


@pytest.mark.parametrize("function", FUNCTIONS)
def test_needs_no_newer_glibc_than_the_runtime_has(binaries: dict[str, Path], function: str) -> None:
    assert highest_glibc(binaries[function]) <= NEWEST_GLIBC


@pytest.mark.parametrize("function", FUNCTIONS)
def test_links_neither_tantivy_nor_sqlite(binaries: dict[str, Path], function: str) -> None:
    assert embedded_engines(binaries[function]) == []
