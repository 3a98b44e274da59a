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


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def exclusive() -> Iterator[None]:
    """Let one thread in at a time: mpmath's caches and SymPy's evalf keep global state. Also a decorator."""
    with _lock:
        yield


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
