"""Quoting a word for each of the shells that a user may paste a command into."""

import re

from recapture.catalogue.options import shell_word
from recapture.messages import N_

_PLAIN = re.compile(r"[\w.+/:-]+")


def _in_double_quotes(text: str) -> str:
    """As a Windows program takes its command line apart: backslashes are doubled only before a quotation mark."""
    return '"' + re.sub(r'(\\*)("|$)', lambda found: found[1] * 2 + found[2] * 2, text) + '"'


def for_command_prompt(text: str) -> str:
    """Quotation marks do not stop %name% from being expanded. A caret before each sign, outside them, does."""
    if _PLAIN.fullmatch(text):
        return text
    return "^%".join(map(_in_double_quotes, text.split("%"))) if text.count("%") > 1 else _in_double_quotes(text)


def for_powershell(text: str) -> str:
    """It would take a bare 1,2 for a list, and expand $ and ` in double quotes."""
    if _PLAIN.fullmatch(text):
        return text
    if not re.search(r'[$`"“”„]', text):
        return f'"{text}"'
    return "'" + re.sub("['‘’‚‛]", lambda found: found[0] * 2, text) + "'"


def for_posix(text: str) -> str:
    """Quoted wherever Windows needs it, so that most commands read alike in every shell."""
    word = shell_word(text)
    return f'"{text}"' if word == text and not _PLAIN.fullmatch(text) else word


SHELLS = {N_("Command Prompt"): for_command_prompt, "PowerShell": for_powershell, "macOS, Linux": for_posix}
