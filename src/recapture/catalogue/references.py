"""The papers that reports and docstrings cite."""

import tomllib
from functools import cache
from pathlib import Path


@cache
def papers() -> dict[str, str]:
    """Full references, by the short form in which they are cited."""
    path = Path(__file__).with_name("references.toml")
    return dict(tomllib.loads(path.read_text(encoding="utf-8"))["papers"])
