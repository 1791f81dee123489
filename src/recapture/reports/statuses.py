"""How many estimates are sound, in words."""

from typing import Any

from recapture.errors import listed
from recapture.messages import ngettext


def status_counts(counts: Any) -> str:
    """As in "3 sound and 1 weak", from the number of estimates that have each status."""
    parts = []
    # Translators: a number of estimates.
    if sound := counts.get("ok"):
        parts.append(ngettext("{count:,} sound", "{count:,} sound", sound))
    if weak := counts.get("weak"):
        parts.append(ngettext("{count:,} weak", "{count:,} weak", weak))
    if missing := counts.get("not_estimable"):
        parts.append(ngettext("{count:,} not estimable", "{count:,} not estimable", missing))
    return listed(parts)
