"""The manual's examples run, its answers are the program's, and its links lead somewhere.

docs/developing/index.md says how a page marks each of them.
"""

import re
import shlex
from itertools import takewhile
from pathlib import Path

import click
import pytest

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.cli.commands import program

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = {page: page.read_text("utf-8") for page in (README, ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md")))}
FENCE = r'^```(?P<language>\w*)(?: title="(?P<title>[^\n]*)")?\n(?P<body>.*?)^```$'
PART = re.compile(rf"{FENCE}|(?P<quotation>(?:^> [^\n]*\n)+)|That prints `(?P<printed>.*?)`", re.DOTALL | re.MULTILINE)
# What a command must estimate from each of its layouts, where that is not abundance.
REPORTED = {
    "known-fate": "cumulative_survival",
    "recovery": "survival",
    "spatial": "density",
    "stratified": "total_abundance",
    "survey": "total_abundance",
}


def named(page):
    return page.relative_to(ROOT).as_posix()


def plain(text):
    return " ".join(text.split())


def prose(page):
    return re.sub(FENCE, "", PAGES[page], flags=re.DOTALL | re.MULTILINE)


def names_a_file(title):
    return re.fullmatch(r"\S+\.\w+", title)


LAYOUTS = [
    pytest.param(part["title"], part["body"], id=f"{page.stem}: {part['title']}")
    for page, text in PAGES.items()
    for part in PART.finditer(text)
    if part["title"] and not names_a_file(part["title"])
]


@pytest.mark.parametrize(("command", "content"), LAYOUTS)
def test_each_layout_shown_is_read(cli, command, content):
    words = shlex.split(command)
    done = cli(*words, "-", "--format", "csv", stdin=content.encode())
    # A slow machine shows its progress there too.
    assert (done.status, re.sub(r".*: \d+ of \d+\n", "", done.err)) == (0, "")
    assert f",{REPORTED.get(words[0], 'abundance')}," in done.out and "invalid_counts" not in done.out


def follow(text, cli):
    """Do as a reader of the page would, and compare each answer that it quotes."""
    printed = []
    for part in PART.finditer(text):
        if part["language"] is None:
            quoted = part["printed"] or re.sub(r"(?m)^> ", "", part["quotation"])
            assert plain(quoted) in plain(" ".join(printed))
        elif part["title"]:
            if names_a_file(part["title"]) and part["language"] != "python":
                Path(part["title"]).write_text(part["body"], "utf-8")
        elif part["language"] == "sh":
            for command in re.findall(r"(?m)(?:^|&& )recapture (.*)", part["body"]):
                done = cli(*shlex.split(command, comments=True))
                assert done.status == 0, f"{command}: {done.err}"
                printed = [plain(line) for line in done.out.splitlines()]
        elif part["language"] == "text":
            later = iter(printed)
            for row in filter(None, map(plain, part["body"].splitlines())):
                assert row in later, "\n".join(printed)
        elif part["language"] == "python":
            names = {}
            exec(part["body"], names)
            for expression, number in re.findall(r"(?m)^(.*)  # ([\d.]+)$", part["body"]):
                assert round(eval(expression, names), len(number.partition(".")[2])) == float(number)


@pytest.mark.parametrize("page", [page for page in PAGES if PART.search(PAGES[page])], ids=named)
def test_each_page_runs_and_gives_the_answers_that_it_quotes(cli, page):
    follow(PAGES[page], cli)


@pytest.mark.parametrize(
    "wrong",
    [
        "> About 70 animals\n",
        "That prints `About 70 animals`.",
        "```text\nTotal catch 6\n```",
        "```text\nTotal catch 65\nAbundance 69 3.0 65 to 83\n```",
        "```python\n1 / 3  # 0.34\n```",
        "```sh\nrecapture removal absent.csv\n```",
    ],
)
def test_a_wrong_answer_or_command_is_found(cli, wrong):
    right = "```sh\nrecapture removal --catches 40,18,7\n```\n\n> About 69 animals\n\n"
    follow(right, cli)
    with pytest.raises(AssertionError):
        follow(right + wrong, cli)


def test_the_differences_from_other_programs_are_the_programs():
    def size(catches, **options):
        return rc.removal(catches, interval="classic", **options).get("abundance")

    def movement(**options):
        result = rc.two_zone(rc.example("two-zones"), method="partial", **options)
        return result.get("survival_transition", state="A", to_state="B").estimate

    def recruits(**options):
        return rc.jolly_seber(rc.example("capsids"), **options).get("recruits", occasion=2).se

    def exercise(method, marked, caught, recaptured):
        return rc.two_sample(marked=marked, caught=caught, recaptured=recaptured, method=method).get("abundance")

    rabbits = {"ch": [("1" * times).ljust(18, "0") for times in range(1, 8)], "freq": [43, 16, 8, 6, 0, 2, 1]}
    leslie = size([101, 12, 2], method="leslie")
    quoted = [
        f"against {size([40, 18, 7]).se:.2f} for 40, 18, 7",
        f"{rc.closed(rabbits, method='jackknife').get('abundance').estimate:.2f} for the cottontails",
        f"A to B is {movement():.4f}, not {movement(legacy=True):.4f}",
        f"is {recruits():.1f}, not {recruits(legacy=True):.1f}",
        f"run's {size([40, 18, 7], legacy=True).upper - 69:.6f} is matched",
        f"{leslie.lower:.1f}-{leslie.upper:.1f}",
        f"and {size([72, 56, 46, 30, 24], method='zippin').estimate:.1f}.",
        f"| {exercise('bailey', 700, 700, 50).estimate:.0f} |",
        f"| {exercise('inverse-with-replacement', 1000, 600, 60).se ** 2:,.0f};",
        f"| {exercise('inverse-with-replacement', 900, 400, 65).se ** 2:,.0f} |",
    ]
    assert [words for words in quoted if words not in PAGES[DOCS / "using" / "coming-from.md"]] == []


def test_each_option_named_in_the_text_exists():
    context = click.Context(program)
    options = {
        name: {flag for option in program.get_command(context, name).get_params(context) for flag in option.opts}
        for name in program.list_commands(context)
    }
    anywhere = set().union(*options.values())
    unknown = []
    for page in PAGES:
        for span in re.findall(r"`([^`]+)`", prose(page)):
            first = next(iter(span.removeprefix("recapture ").split()), "")
            if first in options or first.startswith("--"):
                flags = set(re.findall(r"--[a-z][a-z-]*", span))
                unknown += [(named(page), flag) for flag in flags - options.get(first, anywhere) - {"--version"}]
    assert unknown == []


def links(page):
    """The file and the anchor of each link within the project."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_each_link_resolves():
    broken = [
        (named(page), target.name, anchor)
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_each_page_is_in_the_navigation_and_the_readme():
    manual = {page for page in PAGES if DOCS in page.parents}
    assert {DOCS / name for name in re.findall(r"\S+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))} == manual
    assert manual - {target for target, _ in links(README)} <= {DOCS / "index.md"}


def test_which_method_leads_to_each_analysis():
    studies = {DOCS / "studies" / f"{name}.md" for name in ANALYSES if name != "gof"}
    assert studies <= {target for target, _ in links(DOCS / "which-method.md")}


def coverage(heading):
    """The rows of the first table under a heading of the page on intervals, each by its columns' names."""
    below = PAGES[DOCS / "reference" / "intervals.md"].split(f"# {heading}\n")[1]
    lines = takewhile(bool, below[below.index("\n|") + 1 :].splitlines())
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    return [dict(zip(header, row)) for row in rows]


def lowest_and_median(cell):
    return [float(figure) for figure in cell.split("/")]


def test_the_readme_repeats_the_measured_coverage():
    readme, removal = plain(PAGES[README]), coverage("Removal")[0]
    assert "a median of {1}% of studies, and {0}% at worst".format(*lowest_and_median(removal["Recommended"])) in readme
    assert "managed {1:.0f}% and {0:.0f}%".format(*lowest_and_median(removal["Classic"])) in readme
    lowest = [(row["Parameter"], lowest_and_median(row["Recommended"])[0]) for row in coverage("Likelihood models")]
    ((parameter, figure),) = [(parameter, figure) for parameter, figure in lowest if figure < 90]
    assert (
        f"at least 90% in their worst settings, except for `{parameter}` in the robust design ({figure:.0f}%)" in readme
    )
    spatial = min(lowest_and_median(row["Density"])[0] for row in coverage("Spatial models"))
    assert f"spatial studies ({spatial}%)" in readme
