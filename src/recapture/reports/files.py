"""Writing files: whole or not at all, and never over an input."""

import os
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from recapture.errors import InputError, quoted
from recapture.messages import _


def check_target(path: Path, inputs: Sequence[str] = ()) -> None:
    """Refuse a place that cannot take the output."""
    if path.is_dir():
        raise InputError(_("{path} is a folder. Give a file name.", path=quoted(path)))
    if not path.parent.is_dir():
        raise InputError(
            _(
                "There is no folder {folder} to write {name} in. Create it first.",
                folder=quoted(path.parent),
                name=quoted(path.name),
            )
        )
    if path.exists():
        if any(Path(source).exists() and path.samefile(source) for source in inputs):
            raise InputError(
                _("{path} is an input file, and is never written over. Choose another name.", path=quoted(path))
            )
        if not path.stat().st_mode & stat.S_IWUSR or not os.access(path, os.W_OK):
            raise InputError(_("{path} is read-only, and was left as it is. Choose another name.", path=quoted(path)))


def _new_file_mode() -> int:
    mask = os.umask(0o022)
    os.umask(mask)
    return 0o666 & ~mask


@contextmanager
def replacing(target: str | os.PathLike[str], inputs: Sequence[str] = ()) -> Iterator[BinaryIO]:
    """A file to write, which takes the target's place only once it is complete."""
    path, draft = Path(target).expanduser(), None
    try:
        check_target(path, inputs)
        if path.exists() and not path.is_file():
            # A pipe or a device has no earlier content to protect, and must not be replaced by a file.
            with path.open("wb") as stream:
                yield stream
            return
        path = path.resolve()
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=".recapture-", suffix=".part")
        draft = Path(name)
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.chmod(stat.S_IMODE(path.stat().st_mode) if path.exists() else _new_file_mode())
        draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = (
            _("Close it in other programs, or choose another name.")
            if isinstance(error, PermissionError)
            else _("Check the disk and the name.")
        )
        raise InputError(
            _(
                "{path} could not be written: {cause}. Any earlier file is unchanged. {remedy}",
                path=quoted(target),
                cause=error.strerror,
                remedy=remedy,
            )
        ) from None
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def write_chunks(target: str | os.PathLike[str], chunks: Iterable[bytes], inputs: Sequence[str] = ()) -> None:
    with replacing(target, inputs) as file:
        file.writelines(chunks)
