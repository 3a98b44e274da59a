"""The working precision of flint and of the package's own mpmath context, and the lock that keeps threads apart."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import flint
import mpmath

mp = mpmath.MPContext()
"""Private, so that `mpmath.mp` is never touched."""

ROUNDING_BITS = 72
"""The part of the working precision that is set aside for rounding errors and cancellation."""

_SERIES_TERMS = 1000
_lock = threading.RLock()
_nesting = 0

on_entry: list[Callable[[], None]] = []
"""What is called whenever a thread comes into `exclusive` from outside."""


class _Thread(threading.local):
    is_inside = False


_thread = _Thread()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def exclusive() -> Iterator[None]:
    """The package's own work, for one thread at a time: mpmath and SymPy keep global state. Also a decorator.

    Only inside it does SymPy take the signs of constants from balls, so whatever builds expressions belongs here.
    """
    if _thread.is_inside:
        yield
        return
    with _lock:
        try:
            _thread.is_inside = True
            for prepare in on_entry:
                prepare()
            yield
        finally:
            _thread.is_inside = False


def is_exclusive() -> bool:
    return _thread.is_inside


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with `bits` of precision. flint's settings are global, so they are put back afterwards."""
    with _lock, mp.workprec(bits):
        before = flint.ctx.prec, flint.ctx.cap
        flint.ctx.prec, flint.ctx.cap = bits, _SERIES_TERMS
        try:
            yield
        finally:
            flint.ctx.prec, flint.ctx.cap = before


def extra_precision(bits: float) -> AbstractContextManager[None]:
    return precision(mp.prec + int(bits))


def tolerance() -> int:
    """The relative accuracy, in bits, that a numerical method should reach; the rest is room for rounding."""
    return max(int(mp.prec) - ROUNDING_BITS + (0, 16, 26)[min(_nesting, 2)], 24)


def is_nested() -> bool:
    """Whether the value being computed is a sample for a method that only estimates its error."""
    return _nesting > 0


def nested(f: Callable[..., Any]) -> Callable[..., Any]:
    """f for use inside a numerical method: any such method within f is then asked to be more accurate."""

    def call(*arguments: Any) -> Any:
        global _nesting
        _nesting += 1
        try:
            return f(*arguments)
        finally:
            _nesting -= 1

    return call
