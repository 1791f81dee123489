"""The advice of a note or a refusal, as things to click."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from recapture.browser import settings, ticks
from recapture.browser.front import PLACEHOLDER, Mention, Pages
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError, Question
from recapture.messages import _, voice
from recapture.reports.plain_words import choice, label, role_label

# A message gives these only as examples, which would be wrong for the data in hand.
_ILLUSTRATED = ("groups", "covariates", "fix", "age_at_marking")


@dataclass(frozen=True)
class Remedy:
    """A button or, with `columns` to choose from, a menu."""

    words: str
    action: dict[str, Any]
    columns: Sequence[str] = ()


def _show(control: str, name: str) -> Remedy:
    return Remedy(_("Go to “{label}”", label=name), {"kind": "show", "control": control})


@dataclass(frozen=True)
class Adviser:
    """For messages about one `table`, with this `header`, under one analysis or none."""

    command: str
    table: str
    header: Sequence[str]

    def _of_roles(self, assignments: Sequence[str]) -> Iterator[Remedy]:
        if not assignments:
            yield _show("roles", _("Roles of columns"))
        for role, equals, names in (own.partition("=") for own in assignments):
            title = role_label(role)
            if names in self.header or (names and not PLACEHOLDER.fullmatch(names)):
                chosen = [names] if names in self.header else names.split(",")
                action = {"kind": "settings", "roles": {role: chosen}}
                yield Remedy(_("Take {names} as “{role}”", names=names, role=title), action)
            elif equals and not names:
                yield Remedy(_("No column is “{role}”", role=title), {"kind": "settings", "roles": {role: []}})
            if names in ("NAME", *self.header) or not equals:
                yield Remedy(_("The column of “{role}”", role=title), {"kind": "assign", "role": role}, self.header)
            elif PLACEHOLDER.fullmatch(names):
                yield _show("roles", _("Roles of columns"))

    def _of_opening(self, key: str, values: Sequence[str]) -> Remedy:
        is_example = key in _ILLUSTRATED and not "".join(values).startswith("group=")
        if not values or is_example or PLACEHOLDER.fullmatch(values[0]):
            return _show(f"opening-{key}", label(key))
        action = {"kind": "reopen", "table": self.table, "values": {key: values[0]}}
        return Remedy(_("{label}: {value}", label=label(key), value=values[0]), action)

    def _setting(self, command: str, key: str, values: Sequence[str]) -> tuple[str, dict[str, Any]] | None:
        """The words and the change for a setting that has its value, if the analysis can take it."""
        option = next((own for own in settings.offered(command) if own.name == key), None)
        if option is None or not values or key in _ILLUSTRATED:
            return None
        value = "\n".join(values)
        if not option.value:
            return label(key), {"values": {key: "yes"}}
        if key == "method":
            titles = {method.name: _(method.title) for method in ANALYSES[command].methods}
            return (_("Use {method}", method=titles[value]), {"values": {key: value}}) if value in titles else None
        if option.repeats and value != ticks.CONSTANT:
            return _("{label}: add {value}", label=label(key), value=value), {"added": {key: values}}
        return _("{label}: {value}", label=label(key), value=choice(value)), {"values": {key: value}}

    def _of_setting(self, mention: Mention) -> Iterator[Remedy]:
        key, values = mention.key, mention.values
        option = next((own for own in settings.offered(self.command) if own.name == key), None)
        if key == "columns":
            yield from self._of_roles(values)
        elif key == "by" and not values:
            yield _show("roles", _("Roles of columns"))
        elif key == "by":
            names = [] if values[0] == "none" else values[0].split(",")
            title = _("Group by {names}", names=", ".join(names)) if names else _("Pool all rows")
            yield Remedy(title, {"kind": "settings", "values": {key: names}})
        elif key in [own.name for own in settings.OPENING]:
            yield self._of_opening(key, values)
        elif key in [own.name for own in settings.further_tables(self.command)]:
            yield Remedy(_("Go to “{label}”", label=label(key)), {"kind": "show", "table": key, "control": "tables"})
        elif option:
            each = [[own] for own in option.choices] if not values and len(option.choices) < 5 else [list(values)]
            found = [own for value in each if (own := self._setting(self.command, key, value))]
            yield from (Remedy(title, {"kind": "settings", **change}) for title, change in found)
            if not found and key != "method":
                yield _show(f"setting-{key}", label(key))

    def of_text(self, text: str) -> list[Remedy]:
        """A setting that follows another analysis, and that only the other has, goes with it."""
        front = voice().front
        found: list[Remedy] = []
        mentions = front.mentions(text) if isinstance(front, Pages) else []
        for mention, following in zip(mentions, [*mentions[1:], None]):
            if mention.key:
                found += self._of_setting(mention)
            elif (other := mention.values[0]) != self.command:
                title, change = _(ANALYSES[other].title), dict[str, Any]()
                if following and not self._setting(self.command, following.key, following.values):
                    change = (self._setting(other, following.key, following.values) or ("", {}))[1]
                found.append(Remedy(_("Go to “{label}”", label=title), {"kind": "analyse", "value": other, **change}))
        return list({remedy.words: remedy for remedy in found}.values())

    def of_error(self, error: InputError) -> list[Remedy]:
        if not isinstance(error, Question):
            return self.of_text(str(error))
        opening = {option.name for option in settings.OPENING}
        return [
            Remedy(
                title, {"kind": "reopen" if own.keys() <= opening else "settings", "table": self.table, "values": own}
            )
            for title, own in error.answers
        ]
