"""The package's own mpmath context, and the lock that keeps threads apart."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import mpmath

mp = mpmath.MPContext()
"""Private, so that `mpmath.mp` is never touched."""

ROUNDING_BITS = 72
"""Error bounds are pessimistic by a few bits an operation. This much is set aside for them."""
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
    """Work with `bits` of precision."""
    with _lock, mp.workprec(bits):
        yield


def tolerance() -> int:
    """The relative accuracy, in bits, that a numerical method should reach; the rest is room for rounding."""
    return max(int(mp.prec) - ROUNDING_BITS + (0, 16, 26)[min(_nesting, 2)], 24)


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
