"""The package's own mpmath context, and the lock that keeps threads apart."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import mpmath

mp = mpmath.MPContext()
"""Private, so that `mpmath.mp` is never touched."""

_ROUNDING_BITS = 36
_lock = threading.RLock()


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
    return int(mp.prec) - _ROUNDING_BITS
