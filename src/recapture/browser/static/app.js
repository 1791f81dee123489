// Passes what the user does to the server, and shows the page that comes back. Nothing is computed here.

import { cellsOf, enter, listenToCells, markMistakes } from "./cells.js";
import { byId, fill, say, unsent, whyUnanswered, words } from "./page.js";
import { connect, flush, hasUnsaved, isIdle, refresh, send, sendTheRest } from "./saving.js";
import { answer, checkFit, download, forgetStudy, print, study, turnTable } from "./study.js";
import { cancel, run } from "./work.js";

const LOOK_FOR_CHANGES = 2000;
const TYPING_PAUSE = 300;
const PRESSED_IN_A_ROW = ["undo", "redo", "add-row", "add-pass", "add-formula"];

// A route is a place, then a study or other detail, and then a tab, which only the browser heeds.
const pageOf = (route) => route.split("/").slice(0, 2).join("/");
const currentPage = () => pageOf(location.hash.slice(1));
let shownPage = null;
let usualTab = "answer";
// What to do once the next page has come.
let afterwards = null;
let typingTimer = null;

// Pages

function showTab() {
  const asked = location.hash.split("/")[2];
  const tab = byId(`tab-${asked}`) ? asked : usualTab;
  byId("page").dataset.tab = byId("tabs") ? tab : "";
  for (const link of document.querySelectorAll("#tabs a")) link.ariaCurrent = link.dataset.tab === tab ? "page" : null;
}

function describe(route, actions) {
  if (pageOf(route) !== shownPage) return {};
  const sheet = document.querySelector("[data-table][data-paging]");
  const onlyTyping = actions.every(({ kind }) => kind === "cell");
  const rows = [...(sheet?.querySelectorAll("tr[data-row]") ?? [])].map((row) => Number(row.dataset.row));
  const shown = sheet ? { ...JSON.parse(sheet.dataset.paging), table: sheet.dataset.table } : {};
  const held = onlyTyping && !study.view.asked ? rows : [];
  const view = { table: study.view.table, every_step: study.view.every_step, ...shown, held, ...study.view.asked };
  study.view = { table: view.table, every_step: view.every_step };
  return { seen: study.step, reading: study.reading, view };
}

function arrive(reply) {
  forgetStudy();
  unsent.clear();
  shownPage = currentPage();
  usualTab = reply.first_tab;
  byId("page").innerHTML = reply.html;
  byId("heading").focus();
  scrollTo(0, 0);
  if (byId("guesses")) plan();
}

function receive(reply, actions, route) {
  if (reply.message) say(reply.message);
  else if (actions.some(({ kind }) => kind !== "cell") && !reply.go) say("");
  if (pageOf(route) !== currentPage()) return;
  if (reply.go) {
    if (reply.replace) location.replace(`#${reply.go}`);
    else location.hash = reply.go;
    return refresh();
  }
  if (!reply.html) return;
  if (shownPage !== currentPage()) arrive(reply);
  else if (!byId("guesses")) fill(byId("page"), reply.html);
  document.title = reply.title ? `${reply.title} - recapture` : "recapture";
  Object.assign(study, { id: reply.study ?? "", command: reply.command, step: reply.step });
  showTab();
  markMistakes(study.flags);
  if (study.id && study.step !== study.answered) {
    study.inFull = false;
    answer();
  }
  if (actions.some(({ kind }) => kind === "add-row")) enterNewRow();
  if (afterwards && !study.view.asked) {
    afterwards();
    afterwards = null;
  }
}

function enterNewRow() {
  enter([...document.querySelectorAll(".sheet tbody tr:last-child .cell")].find((cell) => !cell.value));
}

function ask(view, then = null) {
  study.view.asked = { ...study.view.asked, ...view };
  afterwards = then;
  refresh();
}

function reveal(control) {
  if (!control) return;
  const panel = control.closest(".panel");
  if (panel && panel.id !== byId("page").dataset.tab) history.pushState(null, "", byId(`tab-${panel.id}`).hash);
  showTab();
  for (let box = control.closest("details"); box; box = box.parentElement.closest("details")) box.open = true;
  control.focus();
  control.scrollIntoView({ block: "center" });
}

const anotherTable = (table) => (table ? { table, start: 0, sort: null, filter: "" } : {});

function showCell({ table, row, column }) {
  const cells = () => [...document.querySelectorAll(`.cell[data-row="${row}"]`)];
  ask({ table, row }, () => reveal(cells().find((cell) => cell.dataset.column === column) ?? cells()[0]));
}

function turn(control, change, then) {
  const holder = control.closest("[data-paging]");
  if (holder.dataset.table) ask(change, then);
  else turnTable(holder.dataset.place, { ...JSON.parse(holder.dataset.paging), ...change });
}

function turnAndEnter(pager, column, end) {
  const cells = () => [...document.querySelectorAll(".cell")].filter((cell) => cell.dataset.column === column);
  turn(pager, JSON.parse(pager.dataset.turn), () => enter(cells().at(end)));
}

function plan() {
  const values = Object.fromEntries([...byId("guesses").querySelectorAll("input")].map((own) => [own.name, own.value]));
  const job = { job: "plan", design: byId("plan-design").value, values };
  run("answer", job, ({ slots }) => slots && fill(byId("results"), slots.results));
}

async function upload(name, file, table) {
  if (file.size > Number(words("most"))) return say(words("tooLarge"));
  const body = await file.arrayBuffer().catch(() => say(words("unreadable")));
  if (!body) return;
  await flush();
  const query = new URLSearchParams({ name, command: study.command ?? "", study: study.id, table: table ?? "" });
  const response = await fetch(`file?${query}`, { method: "POST", body }).catch(() => null);
  const reply = (await response?.json().catch(() => null)) ?? { message: whyUnanswered(response) };
  say(reply.message ?? "");
  if (reply.go) location.hash = reply.go;
  else refresh();
}

// Actions. A job waits until what was typed has been saved, since it works on what is stored.

const OWN_ACTIONS = {
  view: ({ table, every_step }) => ask({ ...anotherTable(table), ...(every_step && { every_step }) }),
  show: ({ table, control }) => (table ? ask(anotherTable(table), () => reveal(byId(control))) : reveal(byId(control))),
  "show-cell": showCell,
  download: ({ what, table, curve }) => flush().then(() => download({ what, table, curve })),
  fit: ({ simulated }) => flush().then(() => checkFit(simulated)),
  print: () => {
    const tab = open();
    tab?.document.body.append(words("working"));
    flush().then(() => print(tab));
  },
  draw: ({ value }) => {
    study.group = value === "" ? null : Number(value);
    answer();
  },
  "in-full": () => {
    study.inFull = true;
    answer();
  },
};

function act(control) {
  const action = JSON.parse(control.dataset.act);
  const isField = !control.matches("button");
  if (control.dataset.confirm && !confirm(control.dataset.confirm)) return;
  if (isField) action.value = control.type === "checkbox" ? (control.checked ? "yes" : "") : control.value;
  if (action.kind === "remove-row") action.before = cellsOf(control.closest("tr"));
  if (OWN_ACTIONS[action.kind]) OWN_ACTIONS[action.kind](action);
  else send(action, isField ? control : null);
}

function changeLanguage(menu) {
  // Cookies are shared by all ports, so the choice outlasts a restart on another.
  document.cookie = `${menu.dataset.cookie}=${menu.value}; max-age=${400 * 24 * 3600}; path=/; samesite=strict`;
  const onceSaved = () => (isIdle() ? location.reload() : setTimeout(onceSaved, 50));
  flush();
  onceSaved();
}

function afterTyping(then) {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(then, TYPING_PAUSE);
}

document.addEventListener("input", ({ target }) => {
  if (target.matches("[data-act]:is(input:not([type=checkbox]), textarea), .filter")) unsent.add(target);
  if (target.closest("#guesses")) afterTyping(plan);
  if (target.matches(".filter")) afterTyping(() => turn(target, { filter: target.value, start: 0 }));
});

document.addEventListener("focusout", ({ target }) => {
  // Text that was typed and then put back as it was fires no change.
  if (target.matches(".filter") || (!target.matches(".cell") && target.value === target.defaultValue)) unsent.delete(target);
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.files.length) {
    upload(target.files[0].name, target.files[0], target.dataset.table).then(() => (target.value = ""));
  } else if (target.id === "language") {
    changeLanguage(target);
  } else if (target.id === "plan-design") {
    location.hash = `plan/${target.value}`;
  } else if (target.id === "find-row" && /^\s*\d+\s*$/.test(target.value)) {
    const line = Number(target.value);
    const row = () => [...document.querySelectorAll("tr[data-row]")].find((own) => own.cells[0].textContent == line);
    ask({ line }, () => enter(row()?.querySelector(".cell")));
  } else if (target.dataset.act) {
    act(target);
  }
});

// The second half of a double click would remove the row, or bin the study, that has moved up under the pointer.
const counts = (button, clicks) => clicks < 2 || PRESSED_IN_A_ROW.includes(JSON.parse(button.dataset.act).kind);

document.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("button");
  if (button?.dataset.act && counts(button, detail)) act(button);
  if (button?.dataset.turn) turn(button, JSON.parse(button.dataset.turn));
  if (button?.id === "cancel") cancel();
  if (button?.id === "again") answer();
  if (button?.id === "dismiss") say("");
  if (button?.id === "use-pasted") {
    upload(words("pasted"), new Blob([byId("pasted").value]), button.dataset.table);
    byId("paste").open = false;
  }
  if (byId("save") && (button || !target.closest("#save"))) byId("save").open = false;
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && byId("save")) byId("save").open = false;
  const ofTheStudy = event.target.matches(".cell") || !event.target.matches("input:not([type=checkbox]), textarea");
  const kind = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  if (kind && (event.ctrlKey || event.metaKey) && !event.altKey && ofTheStudy && byId(kind)) {
    event.preventDefault();
    send({ kind });
  }
});

addEventListener("hashchange", () => {
  if (currentPage() === shownPage) return showTab();
  refresh();
});

addEventListener("beforeunload", (event) => {
  if (hasUnsaved()) return event.preventDefault();
  if (unsent.has(document.activeElement) && document.activeElement.dataset.act) act(document.activeElement);
  sendTheRest();
});
addEventListener("pagehide", sendTheRest);

// Another tab, or another running app, may change the study.
async function lookForChanges() {
  if (!study.id || document.hidden || !isIdle()) return;
  const found = await fetch(`step?study=${study.id}`).then((response) => response.json()).catch(() => null);
  if (found && "step" in found && found.step !== study.step && isIdle()) refresh();
}
setInterval(lookForChanges, LOOK_FOR_CHANGES);
addEventListener("focus", lookForChanges);
document.addEventListener("visibilitychange", () => (document.hidden ? flush() : lookForChanges()));

// The cookie has the token now, so it need not stay in the address.
history.replaceState(null, "", location.pathname + location.hash);
forgetStudy();
connect(describe, receive);
listenToCells(turnAndEnter);
refresh();
