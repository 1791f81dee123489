"""A second thread, for work on large arrays, during which NumPy lets other threads run."""

from collections.abc import Callable
from contextvars import copy_context
from functools import cache
from typing import TypeVar

_Result = TypeVar("_Result")


def meanwhile(work: Callable[[], _Result], is_long: bool) -> Callable[[], _Result]:
    """What gives the work's result. Long work begins at once in another thread; short, when it is wanted."""
    if not is_long:
        return cache(work)
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(1)
    # The context holds the language of messages, and what NumPy does about overflows.
    future = pool.submit(copy_context().run, work)
    pool.shutdown(wait=False)
    return future.result
