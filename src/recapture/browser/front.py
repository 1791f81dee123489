"""Settings and analyses as the app's pages label them."""

from collections.abc import Sequence

from recapture.catalogue.analyses import ANALYSES
from recapture.messages import Front, _


def _role(assignment: str) -> str:
    role, _equals, names = assignment.partition("=")
    return _("the role “{role}” to {names}", role=role.replace("_", " "), names=names)


class Pages(Front):
    def setting(self, key: str, values: Sequence[str]) -> str:
        given = "; ".join(value for value in values if value != "True")
        if key == "columns":
            return "; ".join(map(_role, values)) or _("the columns' roles")
        if key == "by":
            return _("“group by this” for {names}", names=given) if given else _("“group by this”")
        if key == "method" and given:
            return _("the method “{name}”", name=given)
        label = key.replace("_", " ").capitalize()
        if given:
            return _("the setting “{label}” {value}", label=label, value=given)
        return _("the setting “{label}”", label=label)

    def command(self, name: str) -> str:
        if name in ANALYSES:
            return _("the page “{title}”", title=_(ANALYSES[name].title))
        return _("the page “Plan a study”") if name == "plan" else f"`recapture {name}`"
