#!/usr/bin/env python3
"""Lists the circles of imports among the files of each crate, and fails if there is one.

A file imports another if one of its paths leads, through any re-exports, to an item that the other
defines. A file that only declares and re-exports takes no part, and nor does code for tests.
Method calls name no path, so they are not followed.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOKEN = re.compile(
    r"""
      (?P<comment> //[^\n]* | /\*.*?\*/ )
    | (?P<text> b?r(?P<hashes>\#*)".*?"(?P=hashes) | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])' )
    | :: | \w+ | \S
    """,
    re.VERBOSE | re.DOTALL,
)
CLOSERS = {"(": ")", "[": "]", "{": "}"}
DEFINERS = {"const", "enum", "fn", "static", "struct", "trait", "type", "union"}
ONLY_FOR_TESTS = ["#", "[", "cfg", "(", "test", ")", "]"]

Names = tuple[str, ...]
# For each file, the files that it imports, each with the names that it takes from there.
Imports = dict[Path, dict[Path, set[str]]]


@dataclass
class Module:
    file: Path
    parent: "Module | None"
    children: dict[str, "Module"] = field(default_factory=dict)
    # The modules that it declares as files, and whether each is only for tests.
    declared: dict[str, bool] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    aliases: dict[str, Names] = field(default_factory=dict)
    globs: list[Names] = field(default_factory=list)
    paths: list[Names] = field(default_factory=list)
    has_code: bool = False

    def root(self) -> "Module":
        return self.parent.root() if self.parent else self

    def family(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.family()


@dataclass
class Item:
    file: Path
    name: str


def tokenise(source: str) -> list[str]:
    return [found[0] for found in TOKEN.finditer(source) if not found["comment"] and not found["text"]]


def after_group(tokens: list[str], start: int) -> int:
    """The position after the bracket that closes the one at `start`."""
    depth = 0
    for position in range(start, len(tokens)):
        depth += (tokens[position] == tokens[start]) - (tokens[position] == CLOSERS[tokens[start]])
        if depth == 0:
            return position + 1
    return len(tokens)


def after_item(tokens: list[str], position: int) -> int:
    """The position after the item, field or statement that starts here."""
    is_declaration = False
    while position < len(tokens) and tokens[position] != "}":
        token = tokens[position]
        position = after_group(tokens, position) if token in CLOSERS else position + 1
        is_declaration |= token in DEFINERS or token == "impl"
        if token in ("{", ";") or (token == "," and not is_declaration):
            break
    return position


def read_use(module: Module, tree: list[str]) -> None:
    """Takes in a tree such as `crate::{a, b::{self, C as D}, e::*}`."""
    prefixes: list[Names] = [()]
    path: Names = ()
    for previous, token in zip(["", *tree], [*tree, ","], strict=True):
        if token == "{":
            prefixes.append(path)
        elif token in (",", "}"):
            if previous == "*":
                module.globs.append(path)
            elif previous not in ("{", "}", ","):
                module.aliases[path[-1] if previous == "self" else previous] = path
                module.paths.append(path)
            if token == "}":
                prefixes.pop()
            path = prefixes[-1]
        elif token not in ("::", "*", "as") and previous != "as" and not (token == "self" and path):
            path += (token,)


def read_code(module: Module, tokens: list[str]) -> None:
    position = 0
    while position < len(tokens):
        token, following = tokens[position], tokens[position + 1 : position + 3]
        end = position + 1
        if tokens[position : position + len(ONLY_FOR_TESTS)] == ONLY_FOR_TESTS:
            end = after_item(tokens, position)
            if tokens[end - 3] == "mod":
                module.declared[tokens[end - 2]] = True
        elif token == "use" and following[0] != "<":
            end = tokens.index(";", position)
            read_use(module, tokens[position + 1 : end])
        elif token == "mod" and following[1] == ";":
            module.declared[following[0]] = False
        elif token == "mod" and following[1] == "{":
            end = after_group(tokens, position + 2)
            child = module.children[following[0]] = Module(module.file, module)
            read_code(child, tokens[position + 3 : end - 1])
        elif token in DEFINERS:
            module.defined.add(following[0])
            module.has_code = True
        elif token == "impl" or following[:1] == ["!"] and token.isidentifier():
            module.has_code = True
        elif token.isidentifier() and following[:1] == ["::"]:
            while tokens[end : end + 1] == ["::"] and tokens[end + 1].isidentifier():
                end += 2
            module.paths.append(tuple(tokens[position:end:2]))
        position = end


def load(file: Path, parent: Module | None) -> Module:
    module = Module(file, parent)
    read_code(module, tokenise(file.read_text(encoding="utf-8")))
    folder = file.parent if parent is None or file.name == "mod.rs" else file.with_suffix("")
    files = {path.stem: path for path in folder.glob("*.rs") if path != file}
    files |= {path.parent.name: path for path in folder.glob("*/mod.rs")}
    for name, path in files.items():
        # A macro may declare a module. But a library and a binary share their top folder.
        is_own = parent is not None or name in module.declared
        if is_own and not module.declared.get(name):
            module.children[name] = load(path, module)
    return module


def look_up(module: Module, name: str, seen: frozenset[tuple[int, str]]) -> Module | Item | None:
    """What the name means in the module, or None if that is not of this crate."""
    if (id(module), name) in seen:
        return None
    seen |= {(id(module), name)}
    if name in module.aliases and (found := resolve(module, module.aliases[name], seen)):
        return found
    if name in module.children:
        return module.children[name]
    if name in module.defined:
        return Item(module.file, name)
    sources = (resolve(module, glob, seen) for glob in module.globs)
    candidates = (look_up(source, name, seen) for source in sources if isinstance(source, Module))
    return next(filter(None, candidates), None)


def resolve(module: Module, path: Names, seen: frozenset[tuple[int, str]] = frozenset()) -> Module | Item | None:
    found: Module | Item | None = module
    for position, name in enumerate(path):
        if not isinstance(found, Module):
            break
        if name == "crate":
            found = found.root()
        elif name == "super":
            found = found.parent
        elif name in found.children and position + 1 < len(path):
            found = found.children[name]
        elif name != "self":
            # An item that is nowhere in sight was made by a macro, in the module that the path names.
            is_made = position > 0 and name not in found.aliases
            found = look_up(found, name, seen) or (Item(found.file, name) if is_made else None)
    return found


def imports_of(crate: Path) -> Imports:
    roots = [load(file, None) for file in (crate / "src/lib.rs", crate / "src/main.rs") if file.exists()]
    modules = [module for root in roots for module in root.family()]
    imports: Imports = {module.file: {} for module in modules if module.has_code}
    for module in modules:
        targets = [resolve(module, path) for path in module.paths]
        for glob in module.globs:
            source = resolve(module, glob)
            targets.append(Item(source.file, "*") if isinstance(source, Module) else source)
        for item in targets:
            if isinstance(item, Item) and item.file != module.file and {item.file, module.file} <= imports.keys():
                imports[module.file].setdefault(item.file, set()).add(item.name)
    return imports


def reachable(imports: Imports, start: Path) -> set[Path]:
    found, pending = {start}, [start]
    while pending:
        new = imports[pending.pop()].keys() - found
        found |= new
        pending += new
    return found


def layers(imports: Imports) -> Iterator[list[tuple[Path, ...]]]:
    """From the bottom up. A file stands alone, unless it is in a circle with others."""
    reach = {file: reachable(imports, file) for file in imports}
    groups = {file: tuple(sorted(other for other in reach[file] if file in reach[other])) for file in imports}
    sorter: TopologicalSorter[tuple[Path, ...]] = TopologicalSorter()
    for file, group in groups.items():
        sorter.add(group, *(groups[other] for other in imports[file] if other not in group))
    sorter.prepare()
    while layer := sorted(sorter.get_ready()):
        yield layer
        sorter.done(*layer)


def report(crate: Path, with_order: bool) -> int:
    """Prints the crate's circles, and returns their number."""

    def short(file: Path) -> str:
        return file.relative_to(crate / "src").as_posix()

    imports = imports_of(crate)
    order = list(layers(imports))
    if with_order:
        print(crate.name)
        for height, layer in enumerate(order, start=1):
            print(f"{height:4}  " + "  ".join("+".join(map(short, group)) for group in layer))
    circles = [group for layer in order for group in layer if len(group) > 1]
    for circle in circles:
        print(f"{crate.name}: {len(circle)} files import each other")
        for file in circle:
            for other in sorted(imports[file].keys() & circle):
                print(f"  {short(file)} -> {short(other)}: {', '.join(sorted(imports[file][other]))}")
    return len(circles)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crates", nargs="*", type=Path, help="folders of crates (default: all in crates/)")
    parser.add_argument("--order", action="store_true", help="also print each crate's files from the bottom up")
    arguments = parser.parse_args()
    crates: list[Path] = arguments.crates or sorted(path.parent for path in ROOT.glob("crates/*/Cargo.toml"))
    for crate in crates:
        if not (crate / "src").is_dir():
            parser.error(f"{crate} is not the folder of a crate")
    circles = sum(report(crate, arguments.order) for crate in crates)
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())
