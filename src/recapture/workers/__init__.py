"""Sharing a long job among processes, or the workers of a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from recapture.errors import InputError, quoted
from recapture.messages import _, in_this_voice
from recapture.workers import cores

_Result = TypeVar("_Result")
# In seconds: the work that must be left for each further process to repay its start, and the work that must be done
# before its pace is trusted.
_WORTH_A_PROCESS, _TRIAL = 1.5, 0.1
# Each process has its own copy of the data.
_MOST_UNASKED = 4


@contextmanager
def _client(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            _(
                '{setting:scheduler} needs Dask. Install the extra, with `pip install ".[cluster]"` in the source'
                " folder."
            )
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            _(
                "No Dask scheduler answers at {address} ({reason}). Check the address.",
                address=quoted(scheduler),
                reason=str(error),
            )
        ) from None
    with client:
        yield client


@dataclass(frozen=True)
class Workers:
    """`jobs` processes, with -1 one for each core, and with None as many as pay; or else the cluster at `scheduler`."""

    jobs: int | None = None
    scheduler: str | None = None

    def results(self, function: Callable[..., _Result], tasks: Sequence[Sequence[Any]]) -> Iterator[_Result]:
        """Of the function on each list of arguments, in order.

        A task that is random must bring its own seed, and what a task changes in another process stays there.
        """
        if self.scheduler is not None:
            with _client(self.scheduler) as client:
                futures = [client.submit(in_this_voice(function), *task, pure=False) for task in tasks]
                yield from (future.result() for future in futures)
            return
        watch = cores.Stopwatch()
        for done, task in enumerate(tasks):
            if (others := self._processes(done, len(tasks) - done, watch) - 1) > 0:
                from recapture.workers.team import Team

                yield from Team(function, tasks[done:]).results(others)
                return
            yield function(*task)

    def _processes(self, done: int, left: int, watch: cores.Stopwatch) -> int:
        """For the tasks that are left, this process included."""
        if not cores.can_be_shared():
            return 1
        if self.jobs is not None:
            return min(cores.count() if self.jobs == -1 else self.jobs, left)
        seconds = watch.seconds
        if not done or seconds < _TRIAL or not (repaid := int(seconds / done * left / _WORTH_A_PROCESS)):
            return 1
        if cores.in_anothers_pool() or watch.threads_are_busy:
            return 1
        return min(1 + repaid, left, cores.count(), _MOST_UNASKED)
