"""Settings and analyses as they are typed on a command line."""

import re
from collections.abc import Sequence

from recapture.catalogue.options import flag_of
from recapture.messages import Front


def _word(value: str) -> str:
    """Double quotes work in every common shell, where single ones fail on Windows."""
    if re.fullmatch(r"[\w.,=+/:-]+", value):
        return value
    return '"' + value.replace('"', '\\"') + '"'


class CommandLine(Front):
    def setting(self, key: str, values: Sequence[str]) -> str:
        if list(values) in ([], ["True"]):
            return flag_of(key)
        return " ".join(f"{flag_of(key)} {_word(value)}" for value in values)

    def command(self, name: str) -> str:
        return f"`recapture {name}`"
