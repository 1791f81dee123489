"""The app without a browser or a server: one tab, which talks to a desk and does its jobs in this process."""

import base64
import html
import json
import re

from recapture.browser.desk import Desk
from recapture.browser.front import Pages
from recapture.browser.keeping import drafts
from recapture.browser.keeping.store import Store
from recapture.browser.working.jobs import Jobs
from recapture.messages import speaking


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


class Tab:
    """Each has its own store, as a second running app would. `page` is the HTML of all that it shows."""

    def __init__(self, folder, route="start", front=None):
        self.front = front or Pages()
        self.store = Store(folder)
        self.desk, self.jobs = Desk(self.store, drafts.migrate(self.store)), Jobs(self.store)
        self.go(route)

    def go(self, route):
        self.route, self.reply, self.reading, self.view = route, {}, {}, {}
        return self._request()

    def _request(self, *actions):
        request = {"route": self.route, "seen": self.reply.get("step"), "reading": self.reading, "view": self.view}
        with speaking(front=self.front):
            reply = self.desk.answer({**request, "actions": actions})
        if "go" in reply:
            self.go(reply["go"])
        else:
            self.reply = reply
        self.message = reply["message"]
        return self

    def act(self, kind, **details):
        return self._request({"kind": kind, **details})

    def open(self, name, content, table=""):
        content = content.encode() if isinstance(content, str) else content
        with speaking(front=self.front):
            reply = self.desk.receive_file(name, content, self.command, self.reply.get("study", ""), table)
        self.go(reply.get("go", self.route)).answer()
        return self

    @property
    def command(self):
        return self.reply.get("command", "")

    @property
    def study(self):
        return self.store.read(self.reply["study"])

    @property
    def sheet(self):
        return self.study.content.sheets["data"]

    def work(self, job, **details):
        """The job's messages, merged."""
        found = {"slots": {}}
        with speaking(front=self.front):
            for message in self.jobs.do(
                {"job": job, "study": self.reply.get("study"), "command": self.command, **details}
            ):
                message = json.loads(json.dumps(message))
                found |= {**message, "slots": found["slots"] | message.get("slots", {})}
        return found

    def answer(self, **details):
        """The words of the verdict."""
        found = self.work("answer", **details)
        self.slots, self.reading, self.flags = found["slots"], found["reading"], found["flags"]
        self._request()
        return words_of(self.slots["verdict"])

    @property
    def page(self):
        return self.reply["html"] + "".join(getattr(self, "slots", {}).values())

    @property
    def outcome(self):
        with speaking(front=self.front):
            return self.jobs._analysed(self.study, self.command).outcome

    def type(self, line, column, text):
        """Into a cell as this tab last showed it."""
        row = re.search(rf'<tr id="row-(\d+)"[^>]*>\s*<th scope="row">{line}</th>(.*?)</tr>', self.reply["html"], re.S)
        before = html.unescape(re.search(rf'data-column="{column}" data-saved="([^"]*)"', row[2])[1])
        return self.act("cell", table="data", row=int(row[1]), column=column, before=before, value=text)

    def remove(self, line):
        row = re.search(rf'<tr id="row-(\d+)"[^>]*>\s*<th scope="row">{line}</th>(.*?)</tr>', self.reply["html"], re.S)
        before = dict(re.findall(r'data-column="([^"]*)" data-saved="([^"]*)"', row[2]))
        return self.act("remove-row", table="data", row=int(row[1]), before=before)

    def set(self, **values):
        return self.act("settings", values=values)

    @property
    def buttons(self):
        """The action of each, by its words."""
        found = re.findall(r"<button[^>]*data-act='([^']*)'[^>]*>(.*?)</button>", self.page, re.S)
        return {words_of(words): json.loads(action) for action, words in found}

    def click(self, words):
        return self._request(self.buttons[words])

    def save(self, what, **details):
        file = self.work("download", what=what, **details)["file"]
        return file["name"], base64.b64decode(file["content"])
