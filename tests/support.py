"""Helpers that several test files share."""

import ast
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


def advice(message, keyword):
    """Each setting of this keyword that a message gives, as a Python user who copied it would pass it."""
    text = r'"(?:[^"\\]|\\.)*"'
    found = re.findall(rf"\b{keyword}=({text}|\[{text}(?:, {text})*\]|True|\d+(?:\.\d+)?)", message)
    return [{keyword: ast.literal_eval(value)} for value in found]


def typed_advice(message, flag):
    """The same for a message of the command line: the words that a user would type for each mention of a flag."""
    found = re.findall(rf'{flag} ("[^"]*"|[^\s;]+?(?=[.,;]?(?:\s|$)))', message)
    return [[flag, *shlex.split(value)] for value in found]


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
