"""A progress bar on standard error, for work that takes long enough to need one."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from recapture import progress
from recapture.messages import _

_PATIENCE = 1.0
_SECONDS_BETWEEN_LINES = 5.0


class _Bar:
    """A terminal gets a moving bar, and a log gets a line now and then."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack, self.due = stack, time.monotonic() + _PATIENCE
        self.bar: Any = None

    def __call__(self, task: str, done: int, total: int) -> None:
        if time.monotonic() < self.due:
            return
        if not sys.stderr.isatty():
            print(_("{task}: {done:,} of {total:,}", task=task, done=done, total=total), file=sys.stderr)
            self.due = time.monotonic() + _SECONDS_BETWEEN_LINES
            return
        if self.bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self.bar = self.stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            self.task = self.bar.add_task(task)
        self.bar.update(self.task, description=task, completed=done, total=total)


@contextmanager
def progress_bar() -> Iterator[None]:
    with ExitStack() as stack, progress.listening(_Bar(stack)):
        yield
