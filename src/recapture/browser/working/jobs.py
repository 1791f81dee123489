"""The jobs that a page can ask for. Each yields messages for the browser, the most wanted first."""

import base64
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import recapture
from recapture.analyses import arguments
from recapture.analyses.conversion import converted
from recapture.browser import downloads, pages, settings
from recapture.browser.keeping import study_files
from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study import DATA, Study
from recapture.browser.paging import Paging
from recapture.browser.reading import Reading
from recapture.browser.working import answers
from recapture.browser.working.analysed import Analysed
from recapture.browser.working.opening import open_file
from recapture.errors import InputError
from recapture.messages import _, voice
from recapture.reports import formats
from recapture.reports.byline import Byline
from recapture.reports.figures.drawing import image_bytes
from recapture.reports.frames import frame_grid
from recapture.reports.semicolons import semicolon_csv

Message = dict[str, Any]
Job = dict[str, Any]
# Past so many rows, an edit does not prompt a fresh look at which analyses suit the data.
_MOST_ROWS_REEXAMINED = 20_000


def _slots(**html: str) -> Message:
    return {"slots": html}


class Jobs:
    """It remembers the last analysis, so that turning a page or saving a file does not repeat it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._last: tuple[object, Analysed] | None = None
        self._suited: dict[str, list[str]] = {}

    def do(self, job: Job) -> Iterator[Message]:
        if job["job"] == "plan":
            return self._plan(job)
        work = {"answer": self._answer, "table": self._table, "fit": self._fit, "download": self._download}
        return work[job["job"]](self._store.read(job["study"]), job)

    def _analysed(self, study: Study, command: str) -> Analysed:
        content = study.content
        given = {name: own for name, own in settings.stored(content, command).items() if name not in settings.BYLINE}
        key = (study.id, command, voice().language, given, {name: own.step for name, own in content.sheets.items()})
        if not self._last or self._last[0] != key:
            self._last = key, Analysed(content, command)
        return self._last[1]

    def _with_data(self, study: Study, command: str) -> Analysed:
        if answers.unopened(study, command) or study.content.sheets[DATA].is_empty:
            raise InputError(_("There are no data yet. Type or open some first."))
        return self._analysed(study, command)

    def _suits(self, study: Study, found: Analysed) -> list[str]:
        if study.id not in self._suited or len(study.content.sheets[DATA]) <= _MOST_ROWS_REEXAMINED:
            self._suited[study.id] = found.first_reading[0].suits
        return self._suited[study.id]

    def _answer(self, study: Study, job: Job) -> Iterator[Message]:
        command = job["command"]
        for table in answers.unopened(study, command):
            try:
                open_file(self._store, study, table, command)
            except InputError as error:
                yield {**answers.of_unopened(error, command, table), "reading": asdict(Reading())}
                return
            study = self._store.read(study.id)
        yield {"step": study.step}
        found = self._analysed(study, command)
        if study.content.sheets[DATA].is_empty:
            yield {**answers.of_blank(), "reading": asdict(Reading())}
        elif not command:
            yield {**answers.of_first_reading(found), "reading": asdict(found.first_reading[0])}
        else:
            yield from self._estimates(study, found, job)

    def _estimates(self, study: Study, found: Analysed, job: Job) -> Iterator[Message]:
        outcome = None
        try:
            outcome = found.outcome
            yield answers.of_outcome(study, found, bool(job.get("in_full")))
        except InputError as error:
            yield answers.of_refusal(found, error)
        yield {"reading": asdict(found.reading(outcome, self._suits(study, found)))}
        if outcome:
            drawn = []
            for figure in found.figures(job.get("group")):
                drawn.append(answers.figure(*figure))
                yield _slots(figures=answers.figures(found, drawn, job.get("group")))

    def _table(self, study: Study, job: Job) -> Iterator[Message]:
        found, place = self._with_data(study, job["command"]), int(job["place"])
        html = answers.table(found.view(bool(job.get("in_full"))), place, Paging.of(job["paging"]))
        yield {"slots": {f"table-{place}": html}}

    def _fit(self, study: Study, job: Job) -> Iterator[Message]:
        found = self._with_data(study, job["command"])
        how = "bootstrap" if job["simulated"] else "gof"
        replicates = settings.stored(study.content, found.command).get("replicates") if job["simulated"] else None
        yield _slots(fit=answers.of_fit(found, found.run(c_hat=how, replicates=replicates), how))

    def _file(self, study: Study, job: Job) -> bytes:
        kind, found = job["what"], self._with_data(study, job["command"])
        if kind in downloads.FIGURES:
            return image_bytes(found.figure(job.get("curve", ""), job.get("group")), kind)
        if kind == "semicolons":
            return semicolon_csv(found.outcome)
        if kind in downloads.RESULTS:
            given = settings.stored(study.content, found.command) if kind != "csv" else {}
            return b"".join(formats.byte_chunks(found.outcome, kind, Byline.of(*map(given.get, settings.BYLINE))))
        options = arguments.read_options(found.reading_keywords)
        return converted(found.tables[DATA], options, None if kind == "plain" else kind)

    def _download(self, study: Study, job: Job) -> Iterator[Message]:
        kind, table = job["what"], job.get("table", DATA)
        name = downloads.file_stem(study) + downloads.DOWNLOADS[kind].ending
        if kind == "study":
            content = study_files.study_bytes(replace(study, command=job["command"]))
        elif kind == "data" and table in study.content.sheets:
            # A further table follows its own decimal mark.
            decimal = settings.stored(study.content, job["command"]).get("decimal") if table == DATA else None
            content = study.content.sheets[table].csv(arguments.read_options({"decimal": decimal}))
            name = downloads.table_file(study, table)
        else:
            content = self._file(study, job)
        yield {"file": {"name": name, "content": base64.b64encode(content).decode()}}

    def _plan(self, job: Job) -> Iterator[Message]:
        design = job["design"]
        try:
            plan = recapture.plan(design, **settings.typed_values(pages.plan_fields(design), job["values"]))
        except InputError as error:
            yield _slots(results=pages.render("plan_answer.html", plan=None, problem=str(error)))
        else:
            yield _slots(results=pages.render("plan_answer.html", plan=plan, grid=frame_grid(plan.table), problem=""))
