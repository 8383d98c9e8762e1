#!/usr/bin/env python3
"""Fails if files of one Rust crate, or of the web app, import each other in a circle.

A name that is imported through a re-export counts as an import of the file that defines it.
Declaring a module (`mod x;`) and re-exporting a name are no imports, and a file's inline tests are left out.

Usage: import_circles.py [ROOT]
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

type Graph = dict[Path, set[Path]]

CRATE_ROOTS = [f"{folder}/src/{name}.rs" for folder in ("*", "*/*") for name in ("lib", "main")]
TEST_ROOTS = ["tests/tests/*/main.rs"]
COMMENT_OR_LITERAL = re.compile(
    r'//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"' + r"|'(?:\\.|[^'\\])'", re.DOTALL
)
INLINE_TESTS = re.compile(r"^#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{$.*?^\}$", re.DOTALL | re.MULTILINE)
MODULE = re.compile(r"\bmod (\w+);")
USE = re.compile(r"\b(pub(?:\([^)]*\))? )?use ([^;]+);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")
WEB_IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*["'](\.[^"']*)["']""")


@dataclass
class Module:
    file: Path
    parent: Module | None
    children: dict[str, Module] = field(default_factory=dict)
    # Each name that a `use` brings in, with the path that it stands for.
    aliases: dict[str, list[str]] = field(default_factory=dict)
    globs: list[list[str]] = field(default_factory=list)
    used_paths: list[list[str]] = field(default_factory=list)
    code: str = ""

    def root(self) -> Module:
        return self.parent.root() if self.parent else self

    def descendants(self) -> Iterator[Module]:
        yield self
        for child in self.children.values():
            yield from child.descendants()

    def defines(self, name: str) -> bool:
        return bool(re.search(rf"\b(?:struct|enum|trait|type|fn|const|static|macro_rules!) {name}\b", self.code))


def use_tree(text: str) -> Iterator[tuple[list[str], str]]:
    """Each path in the text of a `use`, with the name that it gets."""
    prefixes: list[list[str]] = [[]]
    path: list[str] = []
    for token in [*re.findall(r"\w+|[{},*]", text), ","]:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = []
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (path[:-2] if "as" in path else path)
                whole = whole[:-1] if whole[-1] == "self" else whole
                yield whole, path[-1] if "as" in path else whole[-1]
            path = []
            if token == "}":
                prefixes.pop()
        else:
            path.append(token)


def read_module(file: Path, parent: Module | None = None) -> Module:
    source = INLINE_TESTS.sub("", COMMENT_OR_LITERAL.sub("", file.read_text()))
    module = Module(file, parent, code=USE.sub("", source))
    folder = file.parent if parent is None or file.name == "mod.rs" else file.with_suffix("")
    for name in MODULE.findall(source):
        for candidate in (folder / f"{name}.rs", folder / name / "mod.rs"):
            if candidate.exists():
                module.children[name] = read_module(candidate, module)
    for visibility, text in USE.findall(source):
        for path, name in use_tree(text):
            if name == "*":
                module.globs.append(path[:-1])
            else:
                module.aliases[name] = path
            if not visibility or re.search(rf"(?<!mod )\b{re.escape(name)}\b", module.code):
                module.used_paths.append(path)
    module.used_paths += [path.split("::") for path in PATH.findall(module.code)]
    return module


def resolve(module: Module, path: list[str], depth: int = 0) -> Module | None:
    """The module that defines what `path` names in `module`, or None if that is in another crate."""
    if not path:
        return module
    if depth > 30:
        return None
    name, *rest = path
    keywords = {"crate": module.root(), "self": module, "super": module.parent}
    inner = keywords.get(name) or module.children.get(name)
    if inner:
        return resolve(inner, rest, depth + 1) or (inner if name not in keywords else None)
    if name in module.aliases and module.aliases[name][0] != name:
        return resolve(module, module.aliases[name] + rest, depth + 1)
    if name == "*" or module.defines(name):
        return module
    for glob in module.globs:
        if glob[0] in keywords or glob[0] in module.children:
            source = resolve(module, glob, depth + 1)
            if source and source is not module and source.defines(name):
                return source
    return None


def rust_imports(root_file: Path) -> Graph:
    graph: Graph = {}
    for module in read_module(root_file).descendants():
        targets = (resolve(module, path) for path in module.used_paths)
        graph[module.file] = {target.file for target in targets if target and target is not module}
    return graph


def web_imports(folder: Path) -> Graph:
    files = {file for file in folder.rglob("*") if file.suffix in (".ts", ".tsx")}
    graph: Graph = {}
    for file in files:
        stems = [(file.parent / name).resolve() for name in WEB_IMPORT.findall(file.read_text())]
        endings = ("", ".ts", ".tsx", "/index.ts", "/index.tsx")
        graph[file] = {Path(f"{stem}{ending}") for stem in stems for ending in endings} & files
    return graph


def reachable(graph: Graph, start: Path) -> set[Path]:
    found: set[Path] = set()
    waiting = [start]
    while waiting:
        fresh = graph[waiting.pop()] - found
        found |= fresh
        waiting.extend(fresh)
    return found


def circles(graph: Graph) -> list[tuple[Path, ...]]:
    """The groups of files in which each reaches every other."""
    reach = {file: reachable(graph, file) for file in graph}
    groups = {tuple(sorted(other for other in reach[file] if file in reach[other])) for file in graph}
    return sorted(group for group in groups if group)


def main() -> int:
    root = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent.parent).resolve()
    graphs = [rust_imports(file) for pattern in CRATE_ROOTS + TEST_ROOTS for file in sorted(root.glob(pattern))]
    graphs.append(web_imports(root / "web/app"))
    count = 0
    for graph in graphs:
        for circle in circles(graph):
            count += 1
            print("These files import each other:")
            for file in circle:
                print(f"  {file.relative_to(root)} -> {', '.join(o.name for o in circle if o in graph[file])}")
    print(f"{count} import circles among {sum(map(len, graphs))} files.")
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())
