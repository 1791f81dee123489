"""What the codes of a history mean."""

from dataclasses import dataclass
from enum import Enum, auto


class Meaning(Enum):
    NOT_SEEN = auto()
    IN_STATE = auto()
    STATE_UNKNOWN = auto()
    # Found dead since the occasion before.
    DEAD = auto()


@dataclass(frozen=True)
class Event:
    """`code` is as a file writes it."""

    code: str
    meaning: Meaning

    @property
    def is_capture(self) -> bool:
        return self.meaning in (Meaning.IN_STATE, Meaning.STATE_UNKNOWN)


NOT_SEEN = Event("0", Meaning.NOT_SEEN)
