"""Settings and analyses as they are typed on a command line."""

from collections.abc import Sequence

from recapture.catalogue.options import flag_of, shell_word
from recapture.messages import Front


class CommandLine(Front):
    def setting(self, key: str, values: Sequence[str]) -> str:
        if list(values) in ([], ["True"]):
            return flag_of(key)
        return " ".join(f"{flag_of(key)} {shell_word(value)}" for value in values)

    def command(self, name: str) -> str:
        return f"`recapture {name}`"
