"""What each request of a page does. All that comes from the browser is checked here or further in."""

import datetime as dt
from collections.abc import Callable
from copy import deepcopy
from functools import cached_property
from pathlib import PurePath, PureWindowsPath
from typing import Any

from recapture.browser import edits, pages, settings
from recapture.browser.choices import Choosing
from recapture.browser.edits import Action, out_of_date
from recapture.browser.keeping import study_files
from recapture.browser.keeping.sheet import Sheet
from recapture.browser.keeping.store import NoSuchStudy, StorageError, Store
from recapture.browser.keeping.study import DATA, Change, Study
from recapture.browser.reading import Reading
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.examples import EXAMPLES
from recapture.errors import InputError
from recapture.messages import _, date
from recapture.readers.cells import vocabulary

Reply = dict[str, Any]
Settings = dict[str, dict[str, Any]]
# The route of a study for which no analysis has been chosen.
_UNCHOSEN = "choose"

_EDITS: dict[str, Callable[[Change, Action], None]] = {
    "cell": edits.edit_cell,
    "paste": edits.paste,
    "add-row": edits.add_row,
    "remove-row": edits.remove_row,
    "add-pass": edits.add_pass,
    "add-column": edits.add_column,
}
_CHOICES: dict[str, Callable[[Choosing, Action], None]] = {
    "setting": Choosing.setting,
    "settings": Choosing.several_settings,
    "tick": Choosing.tick_item,
    "role": Choosing.role,
    "assign": Choosing.assign,
    "reset-roles": Choosing.reset_roles,
    "formula": Choosing.formula,
    "add-formula": Choosing.add_formula,
    "starter-set": Choosing.starter_set,
    "reopen": Choosing.reopen,
    "table-from-tab": Choosing.table_from_tab,
    "remove-table": Choosing.remove_table,
}
# These cannot say what they expect to find, so they are refused if another window has changed anything.
_BY_POSITION = ("paste", "formula", "reopen", "remove-table", "undo", "redo")
# These replace a setting whole, so they are refused if another window has changed that setting.
_REPLACING = ("setting", "starter-set", "reset-roles")


def _route(study: str, command: str, tab: str = "") -> str:
    return "/".join(filter(None, [command or _UNCHOSEN, study, tab]))


def _is_whole_table(text: str) -> bool:
    """Whether pasted cells begin with a header."""
    lines = text.splitlines()
    first = lines[0].split("\t") if len(lines) > 1 else []
    return sum(map(vocabulary.is_header_word, first)) > 1 and not any(map(str.isdecimal, first))


def _follow_settings(shown: Settings, change: Change, replaces: bool) -> None:
    """A change that `replaces` settings must find them as they were `shown`."""
    changed = [operation[1:] for operation in change.operations if operation[0] == "setting"]
    present = change.study.content.settings
    unseen = (shown.get(scope, {}).get(name) != present.get(scope, {}).get(name) for scope, name, _value in changed)
    if replaces and any(unseen):
        raise out_of_date()
    for scope, name, value in changed:
        shown.setdefault(scope, {})[name] = value


class _Visit:
    """One request from a study's page. `seen` is the step that the page shows, and follows the page's own changes."""

    def __init__(self, desk: "Desk", request: dict[str, Any], study: str, command: str) -> None:
        self.desk, self.store, self.study, self.command = desk, desk.store, study, command
        self.seen, self.view = request.get("seen"), dict(request.get("view", {}))
        self.reading = Reading(**request.get("reading", {}))

    def _is_current(self, study: Study, kind: str) -> bool:
        if study.step != self.seen and kind in _BY_POSITION:
            raise out_of_date()
        return bool(study.step == self.seen)

    @cached_property
    def _shown_settings(self) -> Settings:
        """Those of the step that the page shows. The page's own changes are then made to them."""
        return deepcopy(self.store.settings_at(self.study, self.seen or 0))

    def _change(self, action: Action) -> None:
        kind = action["kind"]
        shown = self._shown_settings if kind in _CHOICES else {}
        with self.store.changing(self.study) as change:
            was_current = self._is_current(change.study, kind)
            if kind in _EDITS:
                _EDITS[kind](change, action)
            else:
                _CHOICES[kind](Choosing(change, self.command, self.reading), action)
                _follow_settings(shown, change, replaces=kind in _REPLACING and not was_current)
        if was_current and change.operations:
            self.seen = change.step
        if kind == "add-row":
            self.view["row"] = change.content.sheets[action["table"]].ids[-1]

    def _go_back(self, action: Action) -> None:
        def choose(study: Study) -> int | None:
            self._is_current(study, action["kind"])
            step = {"undo": study.undone, "redo": study.redone}.get(action["kind"], action.get("step"))
            self.seen = step or self.seen
            return step

        self.store.go_to(self.study, choose)

    def _starts_the_table(self, action: Action) -> bool:
        sheet = self.store.read(self.study).content.sheets.get(DATA)
        return action["table"] == DATA and sheet is not None and sheet.ids[0] == action["row"]

    def act(self, action: Action) -> str:
        """Returns the route to go to, if any."""
        kind = action["kind"]
        if kind == "paste" and _is_whole_table(action["value"]) and self._starts_the_table(action):
            return self.desk.new_from_file(_("pasted cells"), action["value"].encode("utf-8", "replace"), self.command)
        if kind == "analyse" and action["value"] in ANALYSES:
            self.command = action["value"]
            self.store.set_command(self.study, self.command)
            self._change({**action, "kind": "settings"})
            return _route(self.study, self.command)
        if kind in ("undo", "redo", "go-back"):
            self._go_back(action)
        elif kind in _EDITS or kind in _CHOICES:
            self._change(action)
        return ""

    def page(self) -> Reply:
        study = self.store.read(self.study)
        data = study.content.sheets.get(DATA)
        return {
            "html": pages.study_page(self.store, study, self.command, self.view, self.reading),
            "title": study.name,
            "study": study.id,
            "command": self.command,
            "step": study.step,
            "first_tab": "data" if data and data.is_empty else "answer",
        }


class Desk:
    """It holds nothing between requests but the `warnings` that no page has shown yet."""

    def __init__(self, store: Store, warnings: list[str] | None = None) -> None:
        self.store, self.warnings = store, warnings or []

    # New studies, each of which gives its route

    def new_blank(self, command: str) -> str:
        def begin(change: Change) -> None:
            change.describe("blank")
            change.do("sheet", DATA, Sheet.blank(command).record())

        name = _("{title}, {day}", title=_(ANALYSES[command].title), day=date(dt.date.today()))
        return _route(self.store.create(name, command, begin), command, "data")

    def new_from_file(self, name: str, content: bytes, command: str, title: str = "") -> str:
        if study_files.is_study_file(name, content):
            study = self.store.read(study_files.bring_in(self.store, name, content))
            return _route(study.id, study.command)
        title = title or PurePath(name).stem
        return _route(self.store.create(title, command, lambda own: own.bring_file(DATA, name, content)), command)

    def new_example(self, command: str) -> str:
        example = EXAMPLES[ANALYSES[command].example]
        title = _("Example: {name}", name=example.name)
        return self.new_from_file(example.path.name, example.path.read_bytes(), command, title)

    def receive_file(self, name: str, content: bytes, command: str, study: str, table: str) -> Reply:
        """A further table joins its study. Any other file is a new one."""
        # The name is only a label, and its ending a hint at the format. No file is opened by it.
        name, command = PureWindowsPath(name).name[-100:], command if command in ANALYSES else ""
        if table not in [option.name for option in settings.further_tables(command)]:
            return {"go": self.new_from_file(name, content, command)}
        with self.store.changing(study) as change:
            change.bring_file(table, name, content)
        return {}

    # Requests

    def _on_the_list(self, action: Action) -> str | None:
        """None for an action that is not of the list. Otherwise the route to go to, if any."""
        store = self.store
        match action["kind"]:
            case "new" | "example" as kind if action["command"] in ANALYSES:
                return (self.new_blank if kind == "new" else self.new_example)(action["command"])
            case "rename":
                store.rename(action["study"], str(action["value"]))
            case "copy":
                store.copy(action["study"])
            case "bin" | "restore" as kind:
                store.set_binned(action["study"], kind == "bin")
            case "delete":
                store.delete_for_good(action["study"])
            case _:
                return None
        return ""

    def _latest(self, command: str) -> str:
        """A bare command's route leads to its last changed study, or else to a blank form."""
        found = [own for own in self.store.studies() if own.command == command and not own.binned]
        return _route(found[0].id, command) if found else self.new_blank(command)

    def _page(self, place: str, detail: str) -> Reply:
        if place in ANALYSES:
            return {"go": self._latest(place), "replace": True}
        if place == "plan":
            return {"html": pages.plan(detail), "title": _("Plan a study")}
        if place == "studies":
            return {"html": pages.studies(self.store), "title": _("My studies")}
        return {"html": pages.start(self.store), "title": ""}

    def answer(self, request: dict[str, Any]) -> Reply:
        """Carry out the request's `actions`, and give the page of its `route` as it then stands."""
        place, detail = [*str(request["route"]).split("/"), ""][:2]
        is_study = bool(detail) and place in (_UNCHOSEN, *ANALYSES)
        visit = _Visit(self, request, detail, place if place in ANALYSES else "") if is_study else None
        messages, go = [], ""
        for action in request.get("actions", []):
            try:
                found = self._on_the_list(action)
                go = (visit.act(action) if found is None and visit else found) or go
            except StorageError:
                raise
            except InputError as error:
                messages.append(str(error))
        try:
            reply = {"go": go} if go else visit.page() if visit else self._page(place, detail)
        except NoSuchStudy as error:
            reply, messages = {"go": "studies", "replace": True}, [str(error)]
        messages, self.warnings = [*self.warnings, *messages], []
        return reply | {"message": " ".join(dict.fromkeys(messages))}
