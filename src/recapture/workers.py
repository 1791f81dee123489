"""Sharing a long job among processes, or the workers of a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from recapture.errors import InputError, quoted
from recapture.messages import _, in_this_voice

_Result = TypeVar("_Result")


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
    """`jobs` processes, or with -1 one for each core; or else the cluster whose address is `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def results(self, function: Callable[..., _Result], tasks: Sequence[Sequence[Any]]) -> Iterator[_Result]:
        """Of the function on each list of arguments, in order. A task that is random must bring its own seed."""
        voiced = in_this_voice(function)
        if self.scheduler is not None:
            with _client(self.scheduler) as client:
                futures = [client.submit(voiced, *task, pure=False) for task in tasks]
                yield from (future.result() for future in futures)
        elif self.jobs == 1:
            yield from (function(*task) for task in tasks)
        else:
            from joblib import Parallel, delayed

            yield from Parallel(self.jobs, return_as="generator")(delayed(voiced)(*task) for task in tasks)
