"""The kernels that a piece of code uses: as functions, and as source text for a module to carry."""

import ast
import importlib
import re
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

_FILES = [
    *(f"export.kernels.{name}" for name in ("special", "fitted", "driver", "bounded", "integrals", "diffusions")),
    "numerics.estimated.collocation",
    *(f"export.kernels.{name}" for name in ("systems", "roots", "wide")),
]


@cache
def kernel_functions() -> dict[str, Any]:
    modules = [importlib.import_module(f"symgittins.{name}") for name in _FILES]
    return {name: value for module in modules for name, value in vars(module).items() if re.match("_[A-Za-z]", name)}


def _without_annotations(source: str) -> str:
    text, spans = source.encode(), []
    starts = [0, *accumulate(map(len, text.splitlines(keepends=True)))]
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
def _sources(file: str) -> dict[str, str]:
    """The text of each kernel of a file, which may lie in a zip archive."""
    package, _, name = f"symgittins.{file}".rpartition(".")
    source = _without_annotations((files(package) / f"{name}.py").read_text(encoding="utf-8"))
    return {found[1]: found[0] for found in re.finditer(r"(?ms)^(?:def|class) (\w+).*?(?=\n\n\n|\n\Z)", source)}


def kernels_for(code: str) -> list[str]:
    """The sources of the kernels that `code` needs, in the order of their files."""
    functions, found, waiting = kernel_functions(), {}, [code]
    for text in waiting:
        for name in re.findall(r"(?<![\w.`])_[A-Za-z]\w*", text):
            if name in functions and name not in found:
                file = functions[name].__module__.removeprefix("symgittins.")
                found[name] = _FILES.index(file), list(_sources(file)).index(name), _sources(file)[name]
                waiting.append(found[name][-1])
    return [source for *_, source in sorted(found.values())]
