"""A launcher on the desktop, so that the terminal is needed only once."""

import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from recapture.errors import InputError
from recapture.messages import _
from recapture.reports.files import write_chunks

# It marks a launcher as ours, and so as safe to replace.
_MARK = "Made by: recapture app --shortcut"


def _batch_file(words: Sequence[str]) -> str:
    """The code page is set to UTF-8 before any path is read. The window stays open after a failure."""
    command = " ".join('"' + word.replace("%", "%%") + '"' for word in words)
    return "\r\n".join(["@echo off", f"rem {_MARK}", "chcp 65001 >nul", "title recapture", f"{command} || pause", ""])


def _shell_script(words: Sequence[str]) -> str:
    return f"#!/bin/sh\n# {_MARK}\nexec {shlex.join(words)}\n"


def _desktop_entry(words: Sequence[str]) -> str:
    """An argument is quoted, and then escaped again as the value of a key."""
    quoted = ('"' + re.sub(r'["`$\\]', r"\\\g<0>", word) + '"' for word in words)
    command = " ".join(quoted).replace("\\", "\\\\").replace("%", "%%")
    return f"[Desktop Entry]\n# {_MARK}\nType=Application\nName=recapture\nExec={command}\nTerminal=true\n"


_LAUNCHERS = {"win32": ("recapture.cmd", _batch_file), "darwin": ("recapture.command", _shell_script)}


def put_on_desktop(options: Sequence[str], platform: str = sys.platform) -> Path:
    """The launcher runs this Python's `recapture app` with these options."""
    name, written = _LAUNCHERS.get(platform, ("recapture.desktop", _desktop_entry))
    path = Path(platformdirs.user_desktop_dir()) / name
    if path.is_file() and _MARK.encode() not in path.read_bytes():
        raise InputError(_("{path} was not made by recapture, and was left as it is. Move it first.", path=path))
    write_chunks(path, [written([sys.executable, "-P", "-m", "recapture", "app", *options]).encode()])
    path.chmod(0o755)
    return path
