"""The text files that R's secr writes, whose header is the last of a few comments."""

import re

_HEADER = re.compile(r"#\s*(?:Session\s+ID\s+Occasion|Detector\s+x\s+y)\b", re.IGNORECASE)


def without_comments(text: str) -> str:
    """Any other text is left as it is. Lines keep their numbers, and the header stays if it names every field."""
    if not text.startswith("#") or not _HEADER.search(text[:2000]):
        return text
    lines = text.splitlines()
    first = next((place for place, line in enumerate(lines) if line.strip() and not line.startswith("#")), None)
    if first is None:
        return text
    header = next((line[1:] for line in lines[:first] if _HEADER.match(line)), "")
    names_all = len(header.split()) == len(lines[first].split())
    body = ["" if line.startswith("#") else line for line in lines[first:]]
    return "\n".join([*[""] * (first - 1), header.strip() * names_all, *body])
