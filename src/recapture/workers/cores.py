"""The cores that this process may use."""

import math
import os
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

# Set while this process belongs to a team, so that a task does not start a team of its own.
in_a_team = threading.Event()
# Other threads are at work if they take this share of the processor time.
_BUSY = 0.2


class Stopwatch:
    def __init__(self) -> None:
        self._start, self._process, self._thread = time.perf_counter(), time.process_time(), time.thread_time()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def threads_are_busy(self) -> bool:
        """As those of linear algebra are on large matrices. Further processes would only contend with them."""
        return time.thread_time() - self._thread < (1 - _BUSY) * (time.process_time() - self._process)


@cache
def count() -> int:
    """Within a container's quota."""
    found = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text(encoding="ascii").split())
        found = min(found, math.ceil(quota / period))
    return found


def can_be_shared() -> bool:
    """Where Python is built into another program, such as a GIS, `sys.executable` would start that program."""
    return not in_a_team.is_set() and Path(sys.executable or "").name.lower().startswith("python")


def in_anothers_pool() -> bool:
    """Whether the caller seems to share out the cores already, as multiprocessing, joblib and Dask do."""
    multiprocessing = sys.modules.get("multiprocessing")
    is_child = multiprocessing is not None and multiprocessing.parent_process() is not None
    return is_child or threading.current_thread() is not threading.main_thread()
