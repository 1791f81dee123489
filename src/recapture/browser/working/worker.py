"""A worker process: it does one job at a time, and ends with the server that started it."""

import gc
import json
import logging
import os
import queue
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from recapture import progress
from recapture.browser.working.pool import END, UNEXPECTED
from recapture.errors import InputError
from recapture.messages import _, speaking
from recapture.workers.processes import private_pipes

_SECONDS_BETWEEN_REPORTS = 0.1


class _GivenUp(BaseException):
    """The job is no longer wanted. It is no Exception, so that nothing on the way takes it for a failure."""


class _Worker:
    def __init__(self) -> None:
        self._from_server, self._to_server = private_pipes()
        self._jobs: queue.Queue[dict[str, Any]] = queue.Queue()
        self._unwanted, self._reported = threading.Event(), 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        for line in self._from_server:
            if line == END:
                self._unwanted.set()
            else:
                self._unwanted.clear()
                self._jobs.put(json.loads(line))
        os._exit(0)

    def _write(self, line: bytes) -> None:
        try:
            self._to_server.write(line)
            self._to_server.flush()
        except OSError:
            os._exit(0)

    def _send(self, message: dict[str, Any]) -> None:
        self._write(json.dumps(message).encode() + b"\n")

    def _stop_if_unwanted(self) -> None:
        if self._unwanted.is_set():
            raise _GivenUp

    def _report(self, task: str, done: int, total: int) -> None:
        self._stop_if_unwanted()
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            words = _("{task}: {step:,} of {steps:,}", task=task, step=done, steps=total)
            self._send({"progress": words, "share": done / max(total, 1)})

    def serve(self, folder: Path) -> None:
        from recapture.browser.front import Pages
        from recapture.browser.keeping.store import Store
        from recapture.browser.working.jobs import Jobs

        jobs, front = Jobs(Store(folder)), Pages()
        while True:
            self._write(END)
            job = self._jobs.get()
            with speaking(language=job["language"], front=front), progress.listening(self._report):
                try:
                    for message in jobs.do(job):
                        self._send(message)
                        self._stop_if_unwanted()
                except _GivenUp:
                    pass
                except InputError as error:
                    self._send({"failure": str(error)})
                except MemoryError:
                    self._send({"failure": _("There is not enough memory for this. Analyse fewer groups or terms.")})
                except Exception:
                    logging.getLogger("recapture.browser").exception("Unexpected error")
                    self._send({"failure": _(UNEXPECTED)})


if __name__ == "__main__":
    # Ctrl-C reaches every process of a terminal, and is for the server to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A large table is millions of objects, which the collector would otherwise walk again and again.
    gc.set_threshold(200_000)
    _Worker().serve(Path(sys.argv[1]))
