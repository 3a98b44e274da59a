"""Copy the kernels that a piece of code uses, and those that they use, out of their source files."""

import ast
import re
from functools import cache
from importlib.resources import files


def _sources() -> list[str]:
    """The text of each file of kernels. The files may lie in a zip archive."""
    own = [file for file in files("symgittins.export.kernels").iterdir() if re.fullmatch(r"[a-z]\w*\.py", file.name)]
    found = [
        *sorted(own, key=lambda file: file.name),
        files("symgittins.numerics.estimated") / "collocation.py",
    ]
    return [file.read_text(encoding="utf-8") for file in found]


def _without_annotations(source: str) -> str:
    lines = source.encode().splitlines(keepends=True)
    starts = [sum(map(len, lines[:k])) for k in range(len(lines))]
    text, spans = b"".join(lines), []
    for node in ast.walk(ast.parse(source)):
        annotation = getattr(node, "annotation", None) or getattr(node, "returns", None)
        if annotation is not None:
            start = starts[annotation.lineno - 1] + annotation.col_offset
            end = starts[annotation.end_lineno - 1] + annotation.end_col_offset
            has_default = isinstance(node, ast.arg) and text[end : end + 3] == b" = "
            spans.append(
                (start - (4 if isinstance(node, ast.FunctionDef) else 2), end + 3 * has_default, b"=" * has_default)
            )
    for start, end, replacement in sorted(spans, reverse=True):
        text = text[:start] + replacement + text[end:]
    return re.sub(r"  # type: .*", "", text.decode())


@cache
def _kernels() -> dict[str, str]:
    found = {}
    for source in map(_without_annotations, _sources()):
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                first = min(part.lineno for part in (node, *node.decorator_list))
                found[node.name] = "\n".join(source.splitlines()[first - 1 : node.end_lineno])
    return found


def kernels_for(code: str) -> list[str]:
    """The sources of the kernels that `code` needs, in the order of their files."""
    kernels, needed, waiting = _kernels(), set(), [code]
    for text in waiting:
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Name) and node.id in kernels and node.id not in needed:
                needed.add(node.id)
                waiting.append(kernels[node.id])
    return [source for name, source in kernels.items() if name in needed]
