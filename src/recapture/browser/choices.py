"""Changes to a study's settings, models and files, as the browser asks for them."""

from typing import Any

from recapture.browser import settings, ticks
from recapture.browser.edits import Action, out_of_date
from recapture.browser.keeping.records import checked_setting
from recapture.browser.keeping.study import DATA, Change
from recapture.browser.reading import Reading
from recapture.readers.cells import vocabulary

_SEVERAL_COLUMNS = ("catch", "history", "effort", "tag", "dead", "recovered", "site", "ignore")
_LONGEST_SETTING = 100_000


class Choosing:
    """`reading` is how the page showed the columns to be understood."""

    def __init__(self, change: Change, command: str, reading: Reading) -> None:
        self._change, self._command, self._reading = change, command, reading

    @property
    def _given(self) -> dict[str, Any]:
        return settings.stored(self._change.content, self._command)

    def _put(self, name: str, value: Any) -> None:
        """An empty value takes the setting away, except that to group by no columns is a choice."""
        allowed = [*(option.name for option in settings.offered(self._command)), *settings.ROLES, *settings.BYLINE]
        value = value[:_LONGEST_SETTING] if isinstance(value, str) else value
        value = checked_setting(name, value) if value or (name == "by" and value == []) else None
        if name in allowed and value != self._given.get(name):
            self._change.do("setting", settings.scope_of(name, self._command), name, value)
            self._change.describe("setting", name=name, text=value[:60] if isinstance(value, str) else "")

    def setting(self, action: Action) -> None:
        self._put(action["name"], action["value"])

    def several_settings(self, action: Action) -> None:
        """Those of `added` join what is there, a line each."""
        for name, value in action.get("values", {}).items():
            self._put(name, value)
        for name, lines in action.get("added", {}).items():
            is_formula = any(option.name == name for option in ticks.modelled(self._command, self._given))
            present = self._formulas(name) if is_formula else settings.lines_of(self._given.get(name, ""))
            self._put(name, "\n".join(dict.fromkeys([*present, *lines])))
        for role, names in action.get("roles", {}).items():
            self._assign(role, names)

    def tick_item(self, action: Action) -> None:
        """For a setting that is a list."""
        others = [own for own in settings.items_of(self._given.get(action["name"], [])) if own != action["item"]]
        self._put(action["name"], [*others, action["item"]] if action["value"] else others)

    # The roles of columns

    def _assign(self, role: str, names: list[str]) -> None:
        given = self._given.get("columns", {})
        others = {own: [name for name in found if name not in names] for own, found in given.items()}
        if role in vocabulary.roles():
            self._put("columns", {**others, role: names})

    def assign(self, action: Action) -> None:
        if action["value"]:
            self._assign(action["role"], [action["value"]])

    def role(self, action: Action) -> None:
        """Give a column a role, "group" or none."""
        name, role, reading = action["column"], action["value"], self._reading
        header = self._change.content.sheets[DATA].header if DATA in self._change.content.sheets else []
        if name not in header or role not in ("", "group", *vocabulary.roles()):
            raise out_of_date()
        columns = dict(self._given.get("columns", {}))
        present, grouped = {**reading.roles, **columns}, self._given.get("by", reading.by)
        for own, names in present.items():
            if name in names and own in vocabulary.roles():
                columns[own] = [other for other in names if other != name]
        if role == "group" or name in grouped:
            self._put("by", [own for own in header if (role == "group" if own == name else own in grouped)])
        if role not in ("", "group"):
            kept = present.get(role, []) if role in _SEVERAL_COLUMNS else []
            columns[role] = [own for own in header if own == name or own in kept]
        self._put("columns", columns)
        self._change.describe("role", column=name)

    def reset_roles(self, action: Action) -> None:
        for name in settings.ROLES:
            self._put(name, None)
        self._change.describe("reset_roles")

    # Models

    def _formulas(self, name: str) -> list[str]:
        return ticks.formulas(self._command, name, self._given)

    def _put_formulas(self, name: str, texts: list[str]) -> None:
        is_default = texts == [ticks.default_formula(self._command, name)]
        self._put(name, "" if is_default else "\n".join(text or ticks.CONSTANT for text in texts))

    def formula(self, action: Action) -> None:
        """Type one of a parameter's formulas, tick a term or its interactions, or remove it."""
        name, place = action["name"], int(action["place"])
        texts = self._formulas(name)
        if not 0 <= place < len(texts):
            raise out_of_date()
        present, value = ticks.Ticks.of(texts[place]), action.get("value", "")
        match action["how"]:
            case "type":
                texts[place] = value.strip() or ticks.default_formula(self._command, name)
            case "term":
                texts[place] = present.with_name(action["term"], bool(value))
            case "interact":
                texts[place] = present.with_interaction(bool(value))
            case "remove":
                del texts[place]
        self._put_formulas(name, texts)

    def add_formula(self, action: Action) -> None:
        name = action["name"]
        self._put_formulas(name, [*self._formulas(name), ticks.default_formula(self._command, name)])

    def starter_set(self, action: Action) -> None:
        found = ticks.starter_set(self._command, self._given, self._reading.factors, list(self._reading.numbers))
        for name, texts in found.items():
            self._put_formulas(name, texts)
        self._change.describe("starter_set")

    # Files

    def reopen(self, action: Action) -> None:
        """Open a table's file afresh, with other settings."""
        if not (file := self._change.content.files.get(action["table"])):
            raise out_of_date()
        given = action["values"] if "values" in action else {action["name"]: action["value"]}
        opening = {
            **file["opening"],
            **{own.name: str(given[own.name]) for own in settings.OPENING if own.name in given},
        }
        self._change.do("file", action["table"], {**file, "opening": opening})
        self._change.describe("reopen", name=file["name"])

    def table_from_tab(self, action: Action) -> None:
        """Take a further table from another sheet of the data's workbook."""
        if not (file := self._change.content.files.get(DATA)) or action["table"] == DATA:
            raise out_of_date()
        self._change.do("file", action["table"], {**file, "opening": {"sheet": str(action["value"])}})
        self._change.describe("file", name=f"{file['name']} ({action['value']})")

    def remove_table(self, action: Action) -> None:
        if action["table"] != DATA:
            self._change.do("file", action["table"], None)
            self._change.describe("remove_table", name=action["table"])
