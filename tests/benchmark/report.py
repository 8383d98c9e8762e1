"""Results as Markdown tables or as one JSON document."""

import json
import os
import platform
import sys
from dataclasses import asdict, dataclass

from benchmark.options import SIZES, Options

type Cell = str | int | float | None
type Row = dict[str, Cell]


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]

    def markdown(self) -> str:
        columns = list(self.rows[0])
        lines = [columns, ["---"] * len(columns), *([_shown(row[name]) for name in columns] for row in self.rows)]
        return f"### {self.title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def progress(message: str) -> None:
    print(f"[benchmark] {message}", file=sys.stderr, flush=True)


class Report:
    def __init__(self, options: Options) -> None:
        self.facts: dict[str, str] = {
            "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {_memory_gib()} GiB",
            "settings": ", ".join(f"{name} {getattr(options, name)}" for name in ("seed", "heap", *SIZES)),
        }
        self.left_out: dict[str, str] = {}
        self.failed: dict[str, str] = {}
        self._as_json = options.json
        self._tables: list[Table] = []

    def add(self, table: Table) -> None:
        """Markdown is printed at once, so that a long run shows its results as it goes."""
        if table.rows:
            self._tables.append(table)
            if not self._as_json:
                print(table.markdown(), flush=True)

    def finish(self) -> None:
        if self._as_json:
            tables = [asdict(table) for table in self._tables]
            document = {"run": self.facts, "left_out": self.left_out, "failed": self.failed, "tables": tables}
            print(json.dumps(document, ensure_ascii=False, indent=2))
            return
        notes = {
            **self.facts,
            **{f"left out: {name}": reason for name, reason in self.left_out.items()},
            **{f"failed: {name}": reason for name, reason in self.failed.items()},
        }
        self.add(Table("This run", [{"what": name, "value": value} for name, value in notes.items()]))


def _memory_gib() -> int:
    return round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30)


def _shown(cell: Cell) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return " ".join(cell.split()).replace("|", "\\|")
    if isinstance(cell, int) or abs(cell) >= 100:
        return f"{cell:,.0f}"
    return f"{cell:.1f}" if abs(cell) >= 10 else f"{cell:.2f}"
