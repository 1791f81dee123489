"""Settings and analyses as the app's pages label them."""

from collections.abc import Sequence

from recapture.catalogue.analyses import ANALYSES
from recapture.messages import _
from recapture.reports.plain_words import PlainWords, label, role_label

__all__ = ["Pages", "label", "role_label"]


class Pages(PlainWords):
    def setting(self, key: str, values: Sequence[str]) -> str:
        if key != "by":
            return super().setting(key, values)
        return _("“group by this” for {names}", names="; ".join(values)) if values else _("“group by this”")

    def command(self, name: str) -> str:
        if name in ANALYSES:
            return _("the page “{title}”", title=_(ANALYSES[name].title))
        return _("the page “Plan a study”") if name == "plan" else f"`recapture {name}`"
