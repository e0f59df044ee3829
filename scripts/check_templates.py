"""Holds the templates to a form that a user can read and override. Checks the named files, or all of them."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from jinja2 import Environment, nodes

Faults = Iterator[tuple[int, str]]

WIDTH = 120
SHORT_NAMES = {"a", "m"}  # users' overrides depend on these two
STATEMENT = re.compile(r"\{%-?\s*(\w+)(.*?)%\}", re.DOTALL)
OPENING = {"if", "for", "call", "macro", "filter", "with", "block"}


def blanked(pattern: str, text: str, mark: str = " ") -> str:
    """The text with each match covered by `mark`, so that lines and columns stay where they were."""
    return re.sub(pattern, lambda match: re.sub(r"[^\n]", mark, match[0]), text, flags=re.DOTALL)


def indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def block_faults(source: str) -> Faults:
    """A block's tags have their lines to themselves, and what lies between them is indented."""
    lines, starts = source.split("\n"), []
    others = blanked(STATEMENT.pattern, source).split("\n")
    for match in STATEMENT.finditer(source):
        word, at = match[1], source.count("\n", 0, match.start())
        opens = word in OPENING or (word == "set" and "=" not in match[2].partition("|")[0])
        continues = word in ("elif", "else")
        if word in ("if", "elif", "else", "endif") and others[at].strip():
            yield at + 1, f"give `{word}` a line to itself"
        if continues or word.startswith("end"):
            first, last = starts.pop()
            inside = [line for line in lines[last + 1 : at] if line.strip()]
            if at > last and indent(lines[at]) != indent(lines[first]):
                yield at + 1, f"align `{word}` with line {first + 1}"
            if any(indent(line) <= indent(lines[first]) for line in inside):
                yield first + 1, "indent the inside of this block"
        if opens or continues:
            starts.append((at, at + match[0].count("\n")))


def sentence_faults(source: str, tree: nodes.Template) -> Faults:
    """A condition chooses between whole sentences. One may also choose a cell, an attribute or an argument."""
    advice = "choose between whole sentences, not inside one"
    text = blanked(r"<[^<>]*>|&\w+;", blanked(r"\{\{.*?\}\}", blanked(STATEMENT.pattern, source), "\0"), "\1")
    prose = [re.search(r"[^\W\d]{2}", line) for line in text.split("\n")]
    for match in STATEMENT.finditer(source):
        before, at = text[: match.start()].rstrip(), source.count("\n", 0, match.start())
        is_open = before and prose[before.count("\n")] and not re.search(r"([.?!:][)\"”]?|\x01)$", before)
        if match[1] in ("if", "elif", "else", "endif") and is_open:
            yield at + 1, advice
    for joined in tree.find_all(nodes.Concat):
        yield from ((choice.lineno, advice) for choice in joined.nodes if isinstance(choice, nodes.CondExpr))
    # The parser keeps no columns, so an inline condition counts as part of the sentence on its line.
    for match in re.finditer(r"\{\{(?:(?!\}\}).)*?\sif\s.*?\}\}", blanked(r"<\w[^<>]*>|\"[^\"\n]*\"", source)):
        if prose[at := source.count("\n", 0, match.start())]:
            yield at + 1, advice


def faults(path: Path) -> Faults:
    source = path.read_text(encoding="utf-8")
    for number, line in enumerate(source.split("\n"), 1):
        if len(line) > WIDTH:
            yield number, f"{len(line)} characters; the limit is {WIDTH}"
    tree = Environment().parse(source)
    for name in tree.find_all(nodes.Name):
        if len(name.name) == 1 and name.ctx != "load" and name.name not in SHORT_NAMES:
            yield name.lineno, f"name `{name.name}` in words"
    source = blanked(r"\{#.*?#\}", source)
    yield from block_faults(source)
    if path.suffix == ".html":
        yield from sentence_faults(blanked(r"<style>.*?</style>", source), tree)


def main() -> int:
    paths = [Path(name) for name in sys.argv[1:]] or sorted((Path(__file__).parents[1] / "templates").rglob("*.*"))
    found = [f"{path}:{line}: {fault}" for path in paths for line, fault in sorted(set(faults(path)))]
    print("\n".join(found) or f"{len(paths)} templates are in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
