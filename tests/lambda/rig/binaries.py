"""What can be read off a function's executable."""

import io
import re
import zipfile
from pathlib import Path

# That of provided.al2023.
NEWEST_GLIBC = (2, 34)


def highest_glibc(binary: Path) -> tuple[int, int]:
    return max((2, int(minor)) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", binary.read_bytes()))


def embedded_engines(binary: Path) -> list[str]:
    """By text that survives stripping: the paths in panic messages, and SQLite's file header."""
    content = binary.read_bytes()
    return [mark for mark in ["/tantivy-0.", "/dynoxide", "SQLite format 3"] if mark.encode() in content]


def zip_bytes(binary: Path) -> int:
    """Zipped as `sam deploy` does it."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.write(binary, "bootstrap")
    return archive.tell()
