// Sends what the user does to the server, and puts the server's HTML in its place. Nothing is computed here.
"use strict";

const TYPING_PAUSE = 250;
const byId = (id) => document.getElementById(id);
const words = (key) => byId("words").dataset[key];
const edits = new Map();
const shown = new Map();
let flags = [];
let currentPage = null;
let timer = null;
let typedField = null;

function say(text) {
  byId("message").textContent = text;
}

function setBusy(busy) {
  document.body.classList.toggle("is-busy", busy);
  byId("busy").textContent = busy ? words("working") : "";
}

function actionOf(control) {
  const value = control.type === "checkbox" ? (control.checked ? "yes" : "") : control.value;
  return { ...control.dataset, value };
}

// Whatever was typed goes first, so that an action never overtakes it.
function send(...actions) {
  clearTimeout(timer);
  const typed = edits.size ? [{ kind: "edit", cells: [...edits.values()] }] : [];
  const list = [...typed, ...(typedField ? [actionOf(typedField)] : []), ...actions];
  edits.clear();
  typedField = null;
  if (list.length) Shiny.setInputValue("actions", { list }, { priority: "event" });
}

function showFlags() {
  for (const cell of document.querySelectorAll(".cell")) {
    const { row, column } = cell.dataset;
    const flag = flags.find((found) => found.row == row && (found.column == column || found.column < 0));
    cell.setAttribute("aria-invalid", Boolean(flag));
    cell.title = flag ? flag.text : "";
  }
}

// Replace a part of the page, keeping the focus, the open panels and any typing that is still under way.
function fill(id, html, samePage) {
  const slot = byId(id);
  if (!slot || (id !== "page" && shown.get(id) === html)) return;
  const panels = samePage ? [...slot.querySelectorAll("details[id]")].map((panel) => [panel.id, panel.open]) : [];
  const focused = document.activeElement?.id;
  const scrolled = slot.querySelector(".sheet")?.scrollLeft;
  slot.innerHTML = html;
  if (id === "page") {
    if (!samePage) shown.clear();
    for (const [part, content] of shown) if (byId(part)) byId(part).innerHTML = content;
    for (const [key, cell] of edits) if (byId(key)) byId(key).value = cell[2];
  } else {
    shown.set(id, html);
  }
  for (const [panel, open] of panels) if (byId(panel)) byId(panel).open = open;
  if (samePage && scrolled) slot.querySelector(".sheet")?.scrollTo(scrolled, 0);
  if (focused && document.activeElement?.id !== focused) byId(focused)?.focus({ preventScroll: true });
}

function saveFile({ name, content }) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function receive(message) {
  const samePage = !message.page || message.page === currentPage;
  if (!samePage) {
    currentPage = message.page;
    flags = [];
    if (location.hash !== `#${currentPage}`) history.pushState(null, "", `#${currentPage}`);
    scrollTo(0, 0);
  }
  for (const [id, html] of Object.entries(message.slots ?? {})) fill(id, html, samePage);
  if (message.focus) byId(message.focus)?.focus();
  flags = message.flags ?? flags;
  if (message.slots) showFlags();
  if ("message" in message) say(message.message);
  if (message.could_not_open && byId("opening")) byId("opening").open = true;
  if ("busy" in message) setBusy(message.busy || edits.size > 0);
  if (message.progress && document.body.classList.contains("is-busy")) byId("busy").textContent = message.progress;
  if (message.file) saveFile(message.file);
}

function upload(name, file) {
  const { most, tooLarge } = byId("upload").dataset;
  if (file.size > Number(most)) return say(tooLarge);
  const reader = new FileReader();
  reader.onload = () => send({ kind: "upload", name, content: reader.result.split(",")[1] ?? "" });
  reader.onerror = () => say(words("unreadable"));
  reader.readAsDataURL(file);
}

document.addEventListener("input", ({ target }) => {
  if (target.matches(".cell")) {
    edits.set(target.id, [target.dataset.row, target.dataset.column, target.value]);
  } else if (target.matches("input[data-kind=plan]")) {
    typedField = target;
  } else {
    return;
  }
  setBusy(true);
  clearTimeout(timer);
  timer = setTimeout(send, TYPING_PAUSE);
});

document.addEventListener("change", ({ target }) => {
  if (target.id === "upload" && target.files.length) {
    upload(target.files[0].name, target.files[0]);
    target.value = "";
  } else if (target.dataset.kind) {
    send(actionOf(target));
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-kind]")) send({ ...target.dataset });
  if (target.id === "use-pasted") upload(words("pasted"), new Blob([byId("pasted").value]));
  if (target.id === "show-paste") {
    byId("paste").hidden = !byId("paste").hidden;
    target.setAttribute("aria-expanded", !byId("paste").hidden);
    byId("pasted").focus();
  }
});

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (event.target.matches(".sheet .cell") && /[\t\n]/.test(text) && text.length < 1e6) {
    event.preventDefault();
    send({ kind: "paste", ...event.target.dataset, text });
  }
});

document.addEventListener("keydown", (event) => {
  if (!event.target.matches(".sheet .cell")) return;
  const { row, column } = event.target.dataset;
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key];
  const next = step && byId(`cell-${Number(row) + step}-${column}`);
  if (next) {
    event.preventDefault();
    next.focus();
    next.select();
  } else if (event.key === "Delete" && event.ctrlKey) {
    event.preventDefault();
    event.target.closest("tr").querySelector(".remove")?.click();
  }
});

const go = () => send({ kind: "go", to: location.hash.slice(1) });
addEventListener("hashchange", go);
addEventListener("beforeunload", () => send());
addEventListener("pagehide", () => send());
document.addEventListener("DOMContentLoaded", () => {
  Shiny.addCustomMessageHandler("recapture", receive);
  jQuery(document).on("shiny:sessioninitialized", () => setTimeout(go));
  jQuery(document).on("shiny:disconnected", () => {
    say(words("stopped"));
    byId("page").inert = true;
  });
});
