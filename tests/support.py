"""Helpers that several test files share."""

import io
import re
import shlex
from decimal import Decimal

import numpy as np
import pytest

import recapture as rc


def printed(text):
    """A published number, to its printed digits."""
    return pytest.approx(float(text), abs=0.51 * 10.0 ** Decimal(text).as_tuple().exponent)


def codes(result):
    return {note.code for note in result.notes}


def values(result, parameter="abundance", column="estimate"):
    table = result.estimates
    return table.loc[table.parameter == parameter, column].tolist()


def text(content, name="data.csv"):
    """An open file with this content."""
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def refusal(function, *arguments, **options):
    with pytest.raises(rc.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def advice(message, flag):
    """Each option with this flag that a message gives, as the keywords that a user who typed it would pass."""
    found = re.findall(rf'{flag} ("[^"]*"|[^\s;]+?(?=[.,;]?(?:\s|$)))', message)
    name = {"--column": "columns"}.get(flag, flag[2:].replace("-", "_"))
    return [{name: shlex.split(value)[0]} for value in found]


def note(result, code):
    return next(note.message for note in result.notes if note.code == code)


def assert_honest(result):
    """No estimate is missing or weak without a note, none is infinite, and intervals run upwards."""
    table = result.estimates
    assert (table.estimate.isna() == (table.status == "not_estimable")).all()
    assert not np.isinf(table.estimate).any()
    assert (table.notes[table.status != "ok"] != "").all()
    assert not (table.lower > table.upper).any()
    assert set(" ".join(table.notes).split()) <= codes(result)
    assert all("{" not in note.message and "nan" not in note.message.split() for note in result.notes)
    assert max(map(len, repr(result).splitlines())) <= 100
