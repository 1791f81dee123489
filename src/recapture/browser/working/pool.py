"""The server's side of the workers. A job goes to one as a line of JSON, and its messages come back likewise.

A thread cannot be stopped in the middle of a fit, and would hold up the server. A process can, and does not.
"""

import asyncio
import json
import os
import subprocess
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from recapture.messages import N_, _

# A worker sends this when it is ready, and after each job. The server sends it to ask that a job be given up.
END = b"{}\n"
UNEXPECTED = N_(
    "Something went wrong inside recapture. Your data are kept. The window that started the app has the details."
)
_MOST_WORKERS = 4
# In seconds: how long an unwanted job has to give up, before its worker and all that it remembers are ended; and how
# often a silent job shows the browser that it lives.
_GRACE, _HEARTBEAT = 0.7, 0.5


class _Worker:
    def __init__(self, folder: Path, changed: asyncio.Event) -> None:
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "recapture.browser.working.worker", os.fspath(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": paths},
        )
        self.study, self.state = "", "starting"
        self.lines: asyncio.Queue[bytes] = asyncio.Queue()
        self._changed, self._loop = changed, asyncio.get_running_loop()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        # The loop may have closed meanwhile.
        with suppress(RuntimeError), self.process.stdout as output:
            for line in output:
                if line.endswith(b"\n"):
                    self._loop.call_soon_threadsafe(self._receive, line)
            self._loop.call_soon_threadsafe(self._receive, b"")
        self.process.wait()

    def _receive(self, line: bytes) -> None:
        """An empty line stands for the end of the process."""
        if self.state == "busy":
            self.lines.put_nowait(line)
        if not line:
            self.state = "ended"
        elif line == END and self.state != "ended":
            self.state = "idle"
        self._changed.set()

    def _send(self, line: bytes) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.write(line)
            self.process.stdin.flush()

    def begin(self, job: dict[str, Any]) -> "asyncio.Queue[bytes]":
        self.study, self.state, self.lines = job.get("study", ""), "busy", asyncio.Queue()
        self._send(json.dumps(job).encode() + b"\n")
        return self.lines

    def give_up(self, lines: "asyncio.Queue[bytes]") -> None:
        """The job whose messages these are, if it is still in hand."""

        def insist() -> None:
            if self.lines is lines and self.state == "stopping":
                self.end()

        if self.lines is lines and self.state == "busy":
            self.state = "stopping"
            self._send(END)
            self._loop.call_later(_GRACE, insist)

    def end(self) -> None:
        self.state = "ended"
        self.process.kill()
        self._changed.set()


class Pool:
    """It is used only on the server's event loop."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._changed = folder, asyncio.Event()
        # The last used stands first.
        self._workers: list[_Worker] = []

    def keep_one_spare(self) -> None:
        """So that no job need wait while a process loads its libraries."""
        self._workers = [worker for worker in self._workers if worker.state != "ended"]
        if len(self._workers) < _MOST_WORKERS and not any(own.state in ("starting", "idle") for own in self._workers):
            self._workers.append(_Worker(self._folder, self._changed))

    def _choose(self, study: str) -> _Worker | None:
        """One that remembers the study is worth a short wait."""
        familiar = [own for own in self._workers if own.study == study and own.state in ("idle", "stopping")]
        return next((own for own in familiar[:1] or self._workers if own.state == "idle"), None)

    async def _take(self, study: str) -> _Worker | None:
        """None if a process ends as it starts."""
        while not (worker := self._choose(study)):
            if not any(own.state == "stopping" for own in self._workers):
                self.keep_one_spare()
            starting = [own for own in self._workers if own.state == "starting"]
            self._changed.clear()
            await self._changed.wait()
            if any(own.state == "ended" for own in starting):
                return None
        self._workers.sort(key=lambda own: own is not worker)
        return worker

    async def messages(self, job: dict[str, Any]) -> AsyncIterator[bytes]:
        """When the browser stops listening, the job is given up."""
        if worker := await self._take(job.get("study", "")):
            lines = worker.begin(job)
            try:
                while line := await self._next(lines):
                    yield line
                    if line == END:
                        return
            finally:
                worker.give_up(lines)
        yield json.dumps({"failure": _(UNEXPECTED)}).encode() + b"\n" + END

    async def _next(self, lines: "asyncio.Queue[bytes]") -> bytes:
        try:
            async with asyncio.timeout(_HEARTBEAT):
                return await lines.get()
        except TimeoutError:
            self.keep_one_spare()
            return b"\n"

    def close(self) -> None:
        for worker in self._workers:
            worker.end()
