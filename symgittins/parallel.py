"""Run independent jobs, in processes if there is more than one worker."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

T = TypeVar("T")


def usable_cores() -> int:
    """How many cores this process may run on, which on a shared machine is fewer than it has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def as_they_finish(
    function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], workers: int
) -> Iterator[tuple[int, T]]:
    """Yield (k, function(*jobs[k])) as each job ends. Jobs start in order; an error cancels those not yet started."""
    if min(workers, len(jobs)) < 2:
        for k, job in enumerate(jobs):
            yield k, function(*job)
        return
    pool = ProcessPoolExecutor(min(workers, len(jobs)))
    try:
        numbers = {pool.submit(function, *job): k for k, job in enumerate(jobs)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)
