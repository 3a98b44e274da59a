"""`Model`, the base class of processes, laws and arms: validation, substitution, and construction from text."""

import difflib
import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache, cached_property
from typing import Any, ClassVar, TypeVar, get_type_hints

import sympy as sp

from symgittins.errors import InputError, InputWarning, brief
from symgittins.expressions.assumptions import Condition
from symgittins.numerics.precision import exclusive
from symgittins.parsing.syntax import Syntax, comma_hint, parse

M = TypeVar("M", bound="Model")

FAMILIES: dict[str, type["Model"]] = {}
"""Every model that can be typed, by its name."""


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for item in value:
            yield from _parts(item)
    else:
        yield value


def symbols_in(value: Any) -> frozenset[sp.Symbol]:
    """The symbols of a model, an expression, a formula or a tuple of them."""
    return frozenset().union(*(getattr(part, "free_symbols", ()) for part in _parts(value)))


def substituted(value: Any, values: Mapping[str, sp.Expr]) -> Any:
    """A model, an expression, a formula or a tuple of them, with `values` for the symbols of these names."""
    if isinstance(value, tuple):
        return tuple(substituted(item, values) for item in value)
    changes = {s: values[s.name] for s in symbols_in(value) if s.name in values}
    if not changes:
        return value
    if isinstance(value, sp.Basic):
        return value.xreplace(changes)
    return value.subs({symbol.name: new for symbol, new in changes.items()})


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_text, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value)


@cache
def _readers_of(family: type) -> dict[str, Callable[[Any, str], Any]]:
    """The reader of each field. Annotations may be text, as under `from __future__ import annotations`."""
    hints = get_type_hints(family, include_extras=True)
    readers = {}
    for field in fields(family):
        if not hasattr(hints[field.name], "__metadata__"):
            raise TypeError(
                f"{family.__name__}.{field.name} is annotated {field.type}, but a field of a model must state its "
                "domain. Use one from symgittins.models.domains, such as Positive"
            )
        readers[field.name] = hints[field.name].__metadata__[0]
    return readers


@dataclass(frozen=True, repr=False)
class Model:
    """A frozen dataclass whose fields are `Annotated[type, reader]`, such as those of `domains`.

    On construction, `reader(value, label)` checks each argument and converts it to `type`; then `check` runs. A reader
    may have a method `condition`, which gives what is assumed of a symbolic value. A subclass can be typed by its name
    unless it is declared with `abstract=True`.
    """

    noun: ClassVar[str]
    variable: ClassVar[sp.Symbol | None] = None
    """The symbol in which the model's functions are written. It is no parameter."""

    moves: ClassVar[bool] = False
    """Whether it runs in time, so that a user may mean time by the symbol t."""

    def __init_subclass__(cls, abstract: bool = False) -> None:
        if not abstract:
            FAMILIES[cls.__name__] = cls

    def __post_init__(self) -> None:
        with exclusive():
            for name, reader in self._readers():
                value = getattr(self, name)
                if value is not None or self.__dataclass_fields__[name].default is not None:
                    object.__setattr__(self, name, reader(value, f"{type(self).__name__}: {name}"))
            given = tuple(value for name, _ in self._readers() if isinstance(value := getattr(self, name), sp.Expr))
            for name in {"t", "time"} & {symbol.name for symbol in symbols_in(given) if self.moves}:
                warnings.warn(  # from this line, so that the models derived from this one do not repeat it
                    f"{name} is taken as a constant parameter, and not as time: a model cannot change with time. "
                    "If a constant is meant, another name avoids this warning",
                    InputWarning,
                    stacklevel=1,
                )
            self.check()

    def _readers(self) -> Iterator[tuple[str, Callable[[Any, str], Any]]]:
        family: type = type(self)
        return iter(_readers_of(family).items())

    def check(self) -> None:
        """Raise InputError if the fields do not fit together."""

    def own_conditions(self) -> list[Condition]:
        """What the model assumes of its symbols, beyond the domain of each field."""
        return []

    @property
    def conditions(self) -> list[Condition]:
        """All that is assumed of the symbols."""
        found = []
        for name, reader in self._readers():
            for part in _parts(getattr(self, name)):
                if isinstance(part, Model):
                    found += part.conditions
                elif isinstance(part, sp.Expr) and hasattr(reader, "condition"):
                    found.append(reader.condition(part))
        return found + self.own_conditions()

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        return symbols_in(tuple(getattr(self, field.name) for field in fields(self))) - {self.variable}

    def subs(self: M, values: Mapping[str, sp.Expr]) -> M:
        """The model with values for the symbols of these names, validated anew."""
        values = {name: value for name, value in values.items() if name != getattr(self.variable, "name", None)}
        return replace(self, **{f.name: substituted(getattr(self, f.name), values) for f in fields(self)})

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @exclusive()
    def __repr__(self) -> str:
        shown = []
        for field in fields(self):
            value = getattr(self, field.name)
            if field.default is MISSING:
                shown.append(_text(value))
            elif value != field.default:
                shown.append(f"{field.name}={_text(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"

    @classmethod
    def read(cls: type[M], value: M | str | Syntax, what: str = "") -> M:
        """`value` as a model of this kind. It may be one already, or text such as "SNLP(1, 1, 6, 2)"."""
        if isinstance(value, cls):
            return value
        node: Any = parse(value) if isinstance(value, str) else value
        known = {name.lower(): family for name, family in FAMILIES.items() if issubclass(family, cls)}
        word = node.word if isinstance(node, Syntax) and node.kind in ("call", "name", "string") else ""
        if isinstance(node, Syntax) and node.kind == "string":
            return cls.read(word, what)
        if word.lower() not in known:
            close = difflib.get_close_matches(word.lower(), known, 1) or sorted(known)
            forms = ", ".join(known[name].form() for name in close)
            raise InputError(
                f"{what or cls.noun.split()[-1]} = {brief(value)}, but it must be {cls.noun}, such as {forms}"
            )
        return known[word.lower()]._call(node)

    @classmethod
    def form(cls) -> str:
        """How the model is typed, for messages: "Stable(alpha, down=..., up=..., mu=...)"."""
        names = [field.name if field.default is MISSING else f"{field.name}=..." for field in fields(cls)]
        return f"{cls.__name__}({', '.join(names)})" if names else cls.__name__.lower()

    @classmethod
    def _call(cls: type[M], node: Syntax) -> M:
        names = {"lambda": "rate", "l": "ell"} | {field.name.lower(): field.name for field in fields(cls)}
        given = [part for part in node.parts if part.kind != "keyword"]
        keywords = {names.get(p.word.lower(), p.word): p.parts[0] for p in node.parts if p.kind == "keyword"}
        try:
            if len(given) + len(keywords) < len(node.parts):
                raise TypeError("an argument is given twice")
            required = [field for field in fields(cls) if field.default is MISSING]
            if len(required) == 1 < len(fields(cls)) and re.fullmatch(
                r"\w+\s*\(\s*[0-9]+,[0-9]+\s*[,)][^.]*", node.source
            ):
                raise TypeError("it has two readings. For a second argument, put a space after the comma")
            inspect.signature(cls).bind(*given, **keywords)
        except TypeError as error:
            raise InputError(f"{brief(node)} does not fit {cls.form()}: {error}{comma_hint(node.source)}") from None
        return cls(*given, **keywords)
