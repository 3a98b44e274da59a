"""While a command runs: its progress on a terminal, and its time limit."""

import _thread
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from symgittins import progress
from symgittins.cli.report import show_progress

_QUIET_SECONDS = 2


class Watch:
    """A thread beside the computation. At the time limit it interrupts the main thread, as Ctrl-C would."""

    def __init__(self, timeout: float | None, shows_progress: bool) -> None:
        self._timeout, self._shows = timeout, shows_progress and sys.stderr.isatty()
        self._status, self._done = "", threading.Event()
        self.has_expired = False

    def _hear(self, text: str) -> None:
        self._status = f", {text}"

    def _run(self) -> None:
        start = time.monotonic()
        while not self._done.wait(0.1):
            elapsed = time.monotonic() - start
            if self._timeout is not None and elapsed >= self._timeout and not self.has_expired:
                self.has_expired = True
                _thread.interrupt_main()
            if self._shows and elapsed > _QUIET_SECONDS:
                show_progress(f"working for {elapsed:.0f} s{self._status}")
        if self._shows:
            show_progress("", finished=True)

    @contextmanager
    def running(self) -> Iterator[None]:
        if self._timeout is None and not self._shows:
            yield
            return
        thread = threading.Thread(target=self._run, daemon=True)
        progress.listeners.append(self._hear)
        thread.start()
        try:
            yield
        finally:
            self._done.set()
            progress.listeners.remove(self._hear)
            thread.join()
