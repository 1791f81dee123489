"""Helpers that several test files share."""

import ast
import html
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
    rows = result.estimates
    return rows.loc[rows.parameter == parameter, column].tolist()


def text(content, name="data.csv"):
    """An open file with this content."""
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def table(rows, name="data.csv"):
    """An open file with these rows, which are parted by bars."""
    return text(rows.replace("|", "\n"), name)


def flowing(shown):
    """What is printed of a result or a text, without its line breaks and padding."""
    return " ".join(str(shown).split())


def on_paper(page):
    """The words that a report prints."""
    page = re.sub(r'<head>.*?</head>|<p class="[^"]*on-screen">.*?</p>', "", page, flags=re.DOTALL)
    return flowing(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?(span|strong)[^>]*>", "", page))))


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


def central_differences(model, theta, step=1e-5):
    """The gradient of a model's likelihood, from its values alone."""
    moves = step * np.eye(model.size)
    return [(model.objective(theta + move)[0] - model.objective(theta - move)[0]) / (2 * step) for move in moves]


def assert_exact(model, tolerance=1e-6):
    theta = np.random.default_rng(2).standard_normal(model.size)
    np.testing.assert_allclose(model.objective(theta)[1], central_differences(model, theta), atol=tolerance)


def assert_honest(result):
    """No estimate is missing or weak without a note, none is infinite, and intervals run upwards."""
    rows = result.estimates
    assert (rows.estimate.isna() == (rows.status == "not_estimable")).all()
    assert not np.isinf(rows.estimate).any()
    assert (rows.notes[rows.status != "ok"] != "").all()
    assert not (rows.lower > rows.upper).any()
    assert set(" ".join(rows.notes).split()) <= codes(result)
    assert all("{" not in note.message and "nan" not in note.message.split() for note in result.notes)
    assert max(map(len, repr(result).splitlines())) <= 100
