"""A member of a team: a process that does the tasks it is told to, and ends with the process that started it."""

import gc
import os
import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np

from recapture.workers import cores, pipes, processes


def _listen(pipe: IO[bytes], orders: "queue.Queue[bytes]") -> None:
    with suppress(EOFError, OSError):
        while True:
            orders.put(pipes.receive(pipe))
    os._exit(0)


def _results(function: Callable[..., Any], tasks: Sequence[Sequence[Any]], numbers: range) -> dict[int, Any]:
    """A task that fails or warns is left out, for the caller to repeat where the user will see it."""
    found = {}
    for number in numbers:
        with suppress(Exception), warnings.catch_warnings(record=True) as caught:
            result = function(*tasks[number])
            if not caught:
                found[number] = result
    return found


def _serve() -> None:
    from_leader, to_leader = processes.private_pipes()
    orders: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(from_leader, orders), daemon=True).start()
    function, tasks, on_errors = pickle.loads(orders.get())
    np.seterr(**on_errors)
    numbers = range(0)
    while True:
        pipes.send(to_leader, pipes.packed(_results(function, tasks, numbers)))
        numbers = pickle.loads(orders.get())


if __name__ == "__main__":
    cores.in_a_team.set()
    gc.set_threshold(200_000)
    try:
        _serve()
    finally:
        # Python's own ending would wait for the pipe that is being read.
        os._exit(1)
