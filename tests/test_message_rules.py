"""The rules of docs/developing/messages.md, checked on the source. Each check must also find a planted breach."""

import ast
import re
import shlex
import tomllib
from functools import cache
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import CommandLineInterface, parse_mapping_cfg
from babel.messages.pofile import read_po
from jinja2 import Environment, nodes

from recapture.cli.commands import program
from recapture.cli.front import CommandLine
from recapture.extraction import MARKERS, called_name
from recapture.notes import wordings

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "src" / "recapture"

# The command line's own help and usage examples may quote its flags.
COMMAND_LINE_HELP = ("cli/commands.py",)
SETTINGS = {parameter.name for command in program.commands.values() for parameter in command.params}


def fields(message):
    """The name and the format of each field, those inside a format included."""
    for _, name, form, _ in Formatter().parse(message):
        if name is not None:
            yield re.split(r"[.\[]", name)[0], form
            yield from fields(form)


def needed(message):
    return {name for name, form in fields(message) if not (name in ("setting", "command") and form)}


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def offenders(found):
    return "\n".join(f"{path}:{line}: {fault}" for path, line, fault in found)


def sources(pattern):
    return [(path.relative_to(PACKAGE).as_posix(), path.read_text("utf-8")) for path in sorted(PACKAGE.rglob(pattern))]


def in_every_file(check, pattern):
    return offenders((path, line, fault) for path, source in sources(pattern) for line, fault in check(source))


def calls(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call)]


# Messages are literal, and their fields are supplied


def is_built(node):
    """Whether text is put together or chosen here. A plain name or a look-up holds text that `N_` has marked."""
    if isinstance(node, ast.IfExp):
        return any(is_text(part) or is_built(part) for part in (node.body, node.orelse))
    if isinstance(node, ast.Call):
        return called_name(node) in ("format", "join", "replace", "lower", "upper", "capitalize", "_", "ngettext")
    return isinstance(node, ast.JoinedStr | ast.BinOp)


def marked_constants(tree):
    """The messages that each of a module's constants holds, alone or in a collection."""
    return {
        target.id: [call.args[0].value for call in calls(node) if called_name(call) == "N_" and is_text(call.args[0])]
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(target := node.targets[0], ast.Name)
    }


def faulty_calls(source):
    tree = ast.parse(source)
    constants = marked_constants(tree)
    for call in calls(tree):
        name = called_name(call)
        if name not in MARKERS:
            continue
        supplied = {keyword.arg for keyword in call.keywords}
        if name == "ngettext":
            supplied.add("count")
        for form in call.args[: MARKERS[name]]:
            if is_built(form) or (name == "N_" and not is_text(form)):
                yield call.lineno, "the message is not a literal"
            elif name != "N_" and None not in supplied:
                holder = form.value if isinstance(form, ast.Subscript) else form
                messages = [form.value] if is_text(form) else constants.get(getattr(holder, "id", None), [])
                if missing := set().union(*map(needed, messages)) - supplied:
                    yield call.lineno, f"no value is given for {sorted(missing)}"


def faulty_template_calls(source):
    for call in Environment(extensions=["jinja2.ext.i18n"]).parse(source).find_all(nodes.Call):
        name = getattr(call.node, "name", "")
        supplied = {keyword.key for keyword in call.kwargs}
        if name == "ngettext":
            supplied.add("count")
        for form in call.args[: MARKERS.get(name, 0)]:
            if isinstance(form, nodes.Concat | nodes.BinExpr | nodes.CondExpr | nodes.Filter):
                yield call.lineno, "the message is not a literal"
            elif isinstance(form, nodes.Const) and not call.dyn_kwargs and (missing := needed(form.value) - supplied):
                yield call.lineno, f"no value is given for {sorted(missing)}"


def test_messages_are_literal_and_their_fields_are_supplied():
    found = in_every_file(faulty_calls, "*.py") + in_every_file(faulty_template_calls, "*.html")
    assert not found, found


def test_a_note_with_a_singular_names_its_count():
    assert [key for key, note in wordings().items() if bool(note.one) != bool(note.count)] == []


# What the messages say


@cache
def extracted():
    with (ROOT / "babel.cfg").open(encoding="utf-8") as configuration:
        methods, options = parse_mapping_cfg(configuration)
    return [
        (Path(path).as_posix(), line, form)
        for path, line, message, *_ in extract_from_dir(PACKAGE, methods, options)
        for form in ([message] if isinstance(message, str) else message)
    ]


def faults_of(message, may_quote_flags=False):
    for name, form in fields(message):
        key = form.partition("=")[0]
        if not name or name.isdecimal():
            yield "a field has no name"
        elif name == "setting" and key and "{" not in key and key not in SETTINGS:
            yield f"there is no setting {key}"
        elif name == "command" and key and "{" not in key and key not in program.commands:
            yield f"there is no command {key}"
    if re.search(r"%[sd]\b", message):
        yield "a field has no name"
    if not may_quote_flags and (flag := re.search(r"(?<![\w-])--[a-z][a-z-]*", message)):
        yield f"the flag {flag[0]} is quoted"


def test_messages_name_real_settings_and_commands_by_key_and_have_named_fields():
    found = offenders(
        (path, line, fault)
        for path, line, message in extracted()
        for fault in faults_of(message, path in COMMAND_LINE_HELP)
    )
    assert not found, found


# No text goes round `messages`

# For each function that shows text, the positions of the arguments that it shows.
SHOWN = {"InputError": [0], "error": [0], "require": [2, 3], "flag": [2]}
TAKE_FACTS = ("remark", "doubt", "warn", "say", "of", "Remark", "Caution", "Concern")


def bare_text(node):
    """The literals in an expression that would reach the user as they are."""
    if is_text(node):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(part.value if is_text(part) else "0" for part in node.values)
    elif isinstance(node, ast.IfExp):
        yield from (*bare_text(node.body), *bare_text(node.orelse))
    elif isinstance(node, ast.Dict):
        for value in node.values:
            yield from bare_text(value)
    elif isinstance(node, ast.Call):
        if called_name(node) in ("format", "join") and isinstance(node.func, ast.Attribute):
            for part in (node.func.value, *node.args):
                yield from bare_text(part)
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.Lambda | ast.List | ast.Tuple):
        for part in ast.iter_child_nodes(node):
            yield from bare_text(part)


def is_prose(text):
    """A lone word may be a key or a column's name. A flag, or a word beside something else, is meant to be read."""
    return bool(re.search(r"--[a-z]", text) or (re.search(r"[A-Za-z]{2}", text) and " " in text))


def local_values(scope):
    """What each name is given in a function: by assignment or, for a function within it, by its `return`s."""
    values = {}
    for node in ast.walk(scope):
        if isinstance(node, ast.Assign | ast.AugAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            values.setdefault(getattr(target, "id", ""), []).append(node.value)
        elif isinstance(node, ast.FunctionDef):
            values[node.name] = [inner.value for inner in ast.walk(node) if isinstance(inner, ast.Return)]
    return values


def shown_arguments(call):
    name, keywords = called_name(call), [keyword.value for keyword in call.keywords]
    if name in SHOWN:
        return [part for position, part in enumerate(call.args) if position in SHOWN[name]] + keywords
    if name == "of" and ast.unparse(call.func) != "Concern.of":
        return []
    if name in TAKE_FACTS:
        return call.args[1:] + keywords
    return keywords if name in MARKERS else []


def untranslated(source):
    tree = ast.parse(source)
    constants = local_values(ast.Module([node for node in tree.body if isinstance(node, ast.Assign)], []))
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    scopes = [node for parent in (tree, *classes) for node in parent.body if node not in classes]
    for scope in scopes:
        values = constants | local_values(scope)
        for call in calls(scope):
            for argument in shown_arguments(call):
                origins = values.get(argument.id, []) if isinstance(argument, ast.Name) else [argument]
                for text in filter(is_prose, (text for origin in origins for text in bare_text(origin))):
                    yield argument.lineno, f"{text[:50]!r} is not translated"


def test_no_error_or_fact_is_untranslated():
    found = in_every_file(untranslated, "*.py")
    assert not found, found


@pytest.mark.parametrize(
    ("check", "breach"),
    [
        (faulty_calls, '_(f"No {x}.")'),
        (faulty_calls, '_("No " + x)'),
        (faulty_calls, '_("One." if x else "Two.")'),
        (faulty_calls, "N_(x)"),
        (faulty_calls, '_("No {x}.", y=1)'),
        (faulty_calls, '_("Give {setting:missing={code}}.")'),
        (faulty_calls, 'ngettext("A row.", "{count} rows of {x}.", 2)'),
        (faulty_calls, 'A = {1: N_("No {x}.")}\n_(A[1])'),
        (faulty_template_calls, '{{ _("No {x}.") }}'),
        (faulty_template_calls, '{{ _("No " ~ x) }}'),
        (faults_of, "Give {setting:pases}."),
        (faults_of, "Use {command:jolly}."),
        (faults_of, "Give --passes."),
        (faults_of, "Row {}."),
        (faults_of, "Row {0}."),
        (untranslated, 'raise InputError("Not so.")'),
        (untranslated, 'table.error(f"{x} is wrong.", 3)'),
        (untranslated, 'limits.require(1, 2, _("Rows"), "Split it.")'),
        (untranslated, 'reading.flag(rows, column, lambda row: "it is blank.")'),
        (untranslated, 'reading.remark("key", option="--by")'),
        (untranslated, 'rows.warn("key", True, where=f"zone {x}")'),
        (untranslated, 'Remark("key", {"rows": f"row {x}"})'),
        (untranslated, '_("No {x}.", x="the first pass")'),
        (untranslated, 'def f():\n    remedy = "Split it."\n    raise InputError(remedy)'),
    ],
)
def test_each_check_finds_a_breach(check, breach):
    assert len(list(check(breach))) == 1


def test_the_documented_command_writes_the_template(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    command = re.search(
        r"^pybabel extract .*", (ROOT / "docs" / "developing" / "messages.md").read_text("utf-8"), re.MULTILINE
    )[0]
    target = tmp_path / "recapture.pot"
    CommandLineInterface().run([str(target) if word.endswith(".pot") else word for word in shlex.split(command)])
    with target.open("rb") as file:
        template = read_po(file)
    assert template["row {numbers}"].id == ("row {numbers}", "rows {numbers}")
    assert "1, 2 or 3" in template["{others} or {last}"].auto_comments[0]
    for note in wordings().values():
        assert note.written_brief in template and (note.one or note.text) in template
    places = {Path(path).name for message in template for path, line in message.locations}
    assert {"options.py", "methods.py"} <= places
    assert not any("Biometrika" in str(message.id) for message in template)


def test_messages_are_found_in_templates_and_inside_other_messages(tmp_path):
    (tmp_path / "app" / "templates").mkdir(parents=True)
    (tmp_path / "app" / "templates" / "a.html").write_text('{{ _("Save") }} {{ ngettext("A row", "Rows", n) }}')
    (tmp_path / "b.py").write_text("""ngettext("One {a}", "Many {a}", len(x), a=_("Inner"), b=f"{_('Held')}")""")
    with (ROOT / "babel.cfg").open(encoding="utf-8") as configuration:
        found = {message for _, _, message, *_ in extract_from_dir(tmp_path, *parse_mapping_cfg(configuration))}
    assert found == {"Save", ("A row", "Rows"), ("One {a}", "Many {a}"), "Inner", "Held"}


def test_no_key_is_worded_in_two_files():
    files = (ROOT / "src" / "recapture" / "wordings").glob("*.toml")
    keys = [key for path in files for key in tomllib.loads(path.read_text("utf-8"))]
    assert sorted(keys) == sorted(wordings())


@pytest.mark.parametrize("name", ["cost $x", "`id`", "seen!"])
def test_advice_keeps_a_shell_from_expanding_a_name(name):
    assert CommandLine().setting("by", [name]) == f"--by '{name}'"
