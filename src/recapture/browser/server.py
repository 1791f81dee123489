"""The Shiny app: it passes the browser's actions to a desk, and the desk's pages to the browser."""

import asyncio
import base64
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive, ui

from recapture import progress
from recapture.browser import pages
from recapture.browser.actions import Desk
from recapture.browser.analysis import DOWNLOADS, analyse, download
from recapture.browser.front import Pages
from recapture.browser.store import Store
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import N_, _, speaking, voice

_UNEXPECTED = N_(
    "Something went wrong inside recapture. Your data are kept. The window that started the app has the details."
)
_log = logging.getLogger("recapture.browser")


class _Outdated(Exception):
    """The user has changed something, so the work in hand is no longer wanted."""


class _Tab:
    """Work runs on another thread, one job at a time, and only the latest state is ever worked on."""

    def __init__(self, session: Session, store: Store) -> None:
        self.session, self.desk = session, Desk(store)
        self.drawn, self.changes = -1, 0
        self.worker: asyncio.Task[None] | None = None
        self.saving: set[asyncio.Task[None]] = set()

    async def send(self, **message: Any) -> None:
        await self.session.send_custom_message("recapture", message)

    async def act(self, action: dict[str, Any]) -> None:
        desk = self.desk
        if action["kind"] == "download":
            if action["what"] in DOWNLOADS and desk.page in ANALYSES:
                self.saving.add(task := asyncio.create_task(self._download(action["what"])))
                task.add_done_callback(self.saving.discard)
            return
        desk.act(action)
        if desk.redraws != self.drawn:
            self.drawn = desk.redraws
            await self.send(slots={"page": pages.page(desk)}, page=desk.page, focus=desk.focus)
            desk.focus = ""
        await self.send(
            message=" ".join([desk.message, *desk.store.warnings]).strip(),
            busy=desk.page != "start",
            could_not_open=desk.could_not_open,
        )
        desk.store.warnings.clear()
        self.changes += 1
        if self.worker is None or self.worker.done():
            self.worker = asyncio.create_task(self._follow())

    async def _download(self, kind: str) -> None:
        try:
            name, content = await asyncio.to_thread(download, self.desk.draft, kind, self.desk.group)
            await self.send(file={"name": name, "content": base64.b64encode(content).decode()}, message="")
        except InputError as error:
            await self.send(message=str(error))
        except Exception:
            await self.fail()

    async def fail(self) -> None:
        _log.exception("Unexpected error")
        await self.send(message=_(_UNEXPECTED), busy=False)

    def _job(self) -> Callable[[], dict[str, Any]]:
        """The work that the present state needs, which gives the message to send."""
        desk = self.desk
        if desk.page not in ANALYSES:
            typed, planning = dict(desk.plan), desk.page == "plan"
            return lambda: {"slots": {"results": pages.plan_answer(typed)} if planning else {}}
        draft, group, known = desk.draft, desk.group, desk.analysed

        def job() -> dict[str, Any]:
            found = known if known and (known.draft, known.group) == (draft, group) else analyse(draft, group)
            desk.analysed = found
            return {"slots": pages.slots(found), "flags": pages.flagged_cells(found)}

        return job

    async def _follow(self) -> None:
        loop, done = asyncio.get_running_loop(), -1
        while done != self.changes:
            done = self.changes

            def listen(task: str, step: int, steps: int, wanted: int = done) -> None:
                if wanted != self.changes:
                    raise _Outdated
                words = _("{task}: {step:,} of {steps:,}", task=task, step=step, steps=steps)
                asyncio.run_coroutine_threadsafe(self.send(progress=words), loop)

            try:
                with progress.listening(listen):
                    message = await asyncio.to_thread(self._job())
            except _Outdated:
                continue
            except Exception:
                await self.send(slots={"results": "", "verdict": ""})
                await self.fail()
                continue
            if done == self.changes:
                await self.send(**message, busy=False)


def create_app(store: Store) -> App:
    def server(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        tab = _Tab(session, store)

        @reactive.effect
        @reactive.event(inputs.actions)
        async def _act() -> None:
            try:
                # The tasks and threads that start here inherit the front.
                with speaking(front=Pages()):
                    for action in inputs.actions()["list"]:
                        await tab.act(action)
            except Exception:
                await tab.fail()

        @session.on_ended
        def _stop() -> None:
            tab.desk.page, tab.changes = "start", tab.changes + 1

    head = ui.head_content(
        ui.tags.style(ui.HTML(pages.render("results.css"))),
        ui.tags.link(rel="stylesheet", href="static/app.css"),
        ui.tags.link(rel="icon", href="data:,"),
        ui.tags.script(src="static/app.js"),
    )
    shell = ui.page_bootstrap(head, ui.HTML(pages.render("shell.html")), title="recapture", lang=voice().language)
    return App(shell, server, static_assets={"/static": Path(__file__).with_name("static")})
