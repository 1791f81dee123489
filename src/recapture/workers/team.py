"""A list of tasks, done by this process and some others.

This process never waits for another to start, and does whatever another fails to. So a team is never much slower than
one process, and its errors are those of one process.
"""

import pickle
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Generic, TypeVar

import numpy as np

from recapture.messages import in_this_voice
from recapture.workers import cores, pipes, processes

_Result = TypeVar("_Result")
# In seconds: the work that a member takes at a time; and the longest wait, during which Windows ignores Ctrl-C.
_BATCH, _PAUSE = 0.15, 0.1


class Team(Generic[_Result]):
    def __init__(self, function: Callable[..., _Result], tasks: Sequence[Sequence[Any]]) -> None:
        self._function, self._tasks = function, tasks
        self._members: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []
        self._changed = threading.Condition()
        self._claimed = 0
        # The numbers of the tasks that members have in hand, and the results that are not yet handed on.
        self._in_hand: set[int] = set()
        self._found: dict[int, _Result] = {}

    def results(self, others: int) -> Iterator[_Result]:
        cores.in_a_team.set()
        try:
            self._recruit(others)
            yield from map(self._result, range(len(self._tasks)))
        finally:
            cores.in_a_team.clear()
            for member in self._members:
                member.kill()
                member.wait()

    def _recruit(self, others: int) -> None:
        """There are none if the tasks cannot be sent, or the system refuses."""
        with suppress(Exception):
            work = pipes.packed((in_this_voice(self._function), self._tasks, np.geterr()))
            for _member in range(others):
                self._members.append(processes.started("recapture.workers.member"))
                self._threads.append(threading.Thread(target=self._feed, args=(self._members[-1], work), daemon=True))
                self._threads[-1].start()

    def _claim(self, most: int) -> range:
        """The next tasks. Towards the end they are fewer, so that all finish together."""
        with self._changed:
            left = len(self._tasks) - self._claimed
            size = min(left, max(1, min(most, left // (2 * len(self._members) + 2))))
            self._claimed += size
            return range(self._claimed - size, self._claimed)

    def _result(self, number: int) -> _Result:
        """While a member has this task, later ones are done here."""
        while True:
            with self._changed:
                if number in self._found:
                    return self._found.pop(number)
                if number not in self._in_hand:
                    self._claimed = max(self._claimed, number + 1)
                    break
                if not (later := self._claim(1)):
                    self._changed.wait(_PAUSE)
            for other in later:
                # An error is raised when its turn comes.
                with suppress(Exception):
                    self._found[other] = self._function(*self._tasks[other])
        return self._function(*self._tasks[number])

    def _feed(self, member: "subprocess.Popen[bytes]", work: bytes) -> None:
        """Keep a member busy until no task is left, or it fails in any way."""
        assert member.stdin and member.stdout
        with suppress(Exception), member:
            pipes.send(member.stdin, work)
            pipes.receive(member.stdout)
            size = 1
            while True:
                with self._changed:
                    if not (numbers := self._claim(size)):
                        break
                    self._in_hand.update(numbers)
                start = time.perf_counter()
                try:
                    pipes.send(member.stdin, pipes.packed(numbers))
                    self._found.update(pickle.loads(pipes.receive(member.stdout)))
                finally:
                    with self._changed:
                        self._in_hand.difference_update(numbers)
                        self._changed.notify()
                size = int(len(numbers) * _BATCH / (time.perf_counter() - start))
