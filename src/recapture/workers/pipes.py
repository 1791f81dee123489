"""Passing objects to another process and back."""

import copyreg
import io
import pickle
from types import MappingProxyType
from typing import IO, Any

import numpy as np

from recapture.arrays import Array

_LENGTH_BYTES = 8


def _unrepeated(array: Array) -> Array:
    """Without the repeats that broadcasting adds."""
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def _laid_out(values: Array, shape: tuple[int, ...], strides: tuple[int, ...]) -> Array:
    reaches = [(length - 1) * stride for length, stride in zip(shape, strides)]
    memory = np.empty(sum(map(abs, reaches)) + values.itemsize, np.uint8)
    array = np.ndarray(shape, values.dtype, memory, -sum(min(reach, 0) for reach in reaches), strides)
    _unrepeated(array)[...] = values
    return array


def _read_only(items: dict[Any, Any]) -> MappingProxyType[Any, Any]:
    return MappingProxyType(items)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) is np.ndarray and not value.flags.forc and not value.dtype.hasobject:
            # The layout decides the order of a sum's terms, and so its last digits.
            return _laid_out, (_unrepeated(value).copy(), value.shape, value.strides)
        if isinstance(value, MappingProxyType):
            return _read_only, (dict(value),)
        if isinstance(value, Exception):
            # Pickle would give its message to a constructor that may take other arguments.
            return copyreg.__newobj__, (type(value), *value.args), vars(value)  # type: ignore[attr-defined]
        if isinstance(value, io.IOBase):
            # An open file stands among a call's options, and has been read by now.
            return type(None), ()
        return NotImplemented


def packed(value: Any) -> bytes:
    file = io.BytesIO()
    _Pickler(file, pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    if not length or len(message := pipe.read(length)) < length:
        raise EOFError
    return message
