"""Starting a process of our own."""

import os
import subprocess
import sys
from typing import BinaryIO


def started(module: str) -> "subprocess.Popen[bytes]":
    """A fresh Python that runs the module. It never loads the caller's script, which so needs no `__main__` guard."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """From the parent, and to it. A stray print must not reach it. And on Windows, a library that loads would hang on a
    standard input that another thread is reading.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes
