"""Which language the user has asked for."""

import os
import re

from recapture.errors import InputError, listed, quoted
from recapture.messages import LANGUAGES, _, has_a_voice, setting

VARIABLE = "RECAPTURE_LANGUAGE"


def known(tag: object) -> str | None:
    """The language of a tag such as fr, fr-CA or el_GR.UTF-8, if it is one of ours."""
    code = re.split(r"[-_.]", str(tag).strip())[0].lower()
    return code if code in LANGUAGES else None


def asked_for(given: object = None) -> str | None:
    """The one that is `given`, or else that of the environment. None leaves the language as it is."""
    source = setting("language")
    if given is None or given is False:
        given, source = None if has_a_voice() else os.environ.get(VARIABLE), VARIABLE
        if not given:
            return None
    if (code := known(given)) is None:
        choices = listed(LANGUAGES, last="or")
        raise InputError(
            _("{option} must be {choices}; it is {value}.", option=source, choices=choices, value=quoted(given))
        )
    return code


def of_browser(accepted: str) -> str | None:
    """The first of ours in an Accept-Language header, which browsers write with the most wanted first."""
    return next(filter(None, (known(part.partition(";")[0]) for part in accepted.split(","))), None)
