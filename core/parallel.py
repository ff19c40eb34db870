"""Spreading work over the cores, with threads: the networks, OpenCV and numpy all release the interpreter's lock."""

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_MAX_WORKERS = 8
LIBRARY_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
"""The variables that limit numpy's own threads, which spin while they wait and so slow ours."""


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MAX_WORKERS)


def thread_pool(workers: int) -> ThreadPoolExecutor:
    """A pool whose threads may call `np.linalg`."""
    _guard_lapack()
    return ThreadPoolExecutor(workers)


@cache
def _guard_lapack() -> None:
    """Give a numpy that was built with no LAPACK, as Blender's is, the lock that it has itself from version 2.1 on.

    Its stand-in keeps its variables in static memory, so two threads get wrong results from it, or crash.
    """
    import numpy as np

    built_with = getattr(sys.modules["numpy.__config__"], "CONFIG", {}).get("Build Dependencies", {})
    blas = built_with.get("blas", {}).get("name", "")
    if np.lib.NumpyVersion(np.__version__) < "2.1.0" and not blas.startswith(("openblas", "scipy-openblas", "mkl")):
        lock_functions(vars(sys.modules["numpy.linalg._umath_linalg"]), np.ufunc)


def lock_functions(names: dict[str, Any], kind: type[Any]) -> None:
    """Replace the functions of one kind among a module's names by ones of which only one runs at a time."""
    lock = threading.RLock()

    def locked(function: Callable[..., object], *arguments: object, **options: object) -> object:
        with lock:
            return function(*arguments, **options)

    names |= {name: partial(locked, value) for name, value in names.items() if isinstance(value, kind)}


@contextmanager
def opencv_on_one_thread() -> Iterator[None]:
    """For work that fills the cores by itself: OpenCV's threads spin while they wait."""
    import cv2

    usual = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        cv2.setNumThreads(usual)


@contextmanager
def beside(work: Callable[[Callable[[str, float], None]], Result]) -> Iterator[Future[Result]]:
    """Do some work on a thread during a block. If the block ends first, the work stops at its next report."""
    has_ended = threading.Event()

    def report(stage: str, done: float) -> None:
        if has_ended.is_set():
            raise CancelledError

    with thread_pool(1) as pool:
        try:
            yield pool.submit(work, report)
        finally:
            has_ended.set()


def even_size(count: int, most: int) -> int:
    """The size of batches, at `most`, that keep two or four cores equally busy. It is the same on every machine."""
    return max(math.ceil(count / (4 * math.ceil(max(count, 1) / (4 * most)))), 1)


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    source = iter(items)
    while batch := list(islice(source, size)):
        yield batch


def ordered_map(work: Callable[[Item], Result], items: Iterable[Item], ahead: int = 0) -> Iterator[Result]:
    """`map` on all cores. It draws only a few items `ahead`, so a long stream needs no more memory than a short one."""
    workers = worker_count()
    if isinstance(items, Sized) and len(items) == 1:
        yield from map(work, items)
        return
    waiting: deque[Future[Result]] = deque()
    with thread_pool(workers) as pool:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > (ahead or workers):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
