// Sending what the user does to the server: in order, one request at a time, and never dropping what was typed.

import { say, unsent, whyUnanswered } from "./page.js";

const TYPING_PAUSE = 250;
const RETRY_PAUSE = 2000;
// What was typed, ticked or pasted can be sent twice with no harm. A button that seems dead is pressed again and again.
const isWorthRetrying = ({ action, control }) => (control ? action.kind !== "analyse" : action.kind === "paste");

// Each has its action, the route on which it was made, and any control that it was typed in.
let waiting = [];
let timer = null;
let sending = null;
let pageIsWanted = false;
let failing = false;
let listener = null;

// `describe` gives the rest of a request. `receive` takes the reply, the actions, and their route.
export function connect(describe, receive) {
  listener = { describe, receive };
}

export const isIdle = () => !sending && !waiting.length;
export const hasUnsaved = () => failing && waiting.length > 0;
const currentRoute = () => location.hash.slice(1);

function request(route, entries, options) {
  const actions = entries.map((own) => own.action);
  const body = JSON.stringify({ ...listener.describe(route, actions), route, actions });
  return fetch("page", { method: "POST", body, ...options });
}

async function exchange(route, entries) {
  const response = await request(route, entries).catch(() => null);
  const reply = await response?.json().catch(() => null);
  if (reply && response.status !== 503) {
    if (failing) say("");
    failing = false;
    listener.receive(reply, entries.map((own) => own.action), route);
    return true;
  }
  failing = true;
  say(reply?.message ?? whyUnanswered(response));
  waiting = [...entries.filter(isWorthRetrying), ...waiting];
  return false;
}

function takeBatch() {
  const route = waiting[0]?.route ?? currentRoute();
  const end = waiting.findIndex((own) => own.route !== route);
  const entries = waiting.splice(0, end < 0 ? waiting.length : end);
  for (const { control, action } of entries) {
    unsent.delete(control);
    if (action.kind === "cell") control.dataset.saved = action.value;
  }
  for (const { control } of waiting) if (control) unsent.add(control);
  return [route, entries];
}

async function sendAll() {
  try {
    while (waiting.length || pageIsWanted) {
      const [route, entries] = takeBatch();
      pageIsWanted = route !== currentRoute();
      if (!(await exchange(route, entries))) {
        pageIsWanted = true;
        timer = setTimeout(flush, RETRY_PAUSE);
        break;
      }
    }
  } finally {
    sending = null;
  }
}

// Resolves when all that is waiting has been saved, or has failed to be.
export function flush() {
  clearTimeout(timer);
  if (!sending && (waiting.length || pageIsWanted)) sending = sendAll();
  return sending ?? Promise.resolve();
}

export function send(action, control) {
  if (control) unsent.add(control);
  waiting.push({ action, control, route: currentRoute() });
  flush();
}

export function refresh() {
  pageIsWanted = true;
  flush();
}

// The cell is named, with what it held, as the key is struck: by the time that it is sent the page may have changed.
export function typed(cell) {
  const last = waiting.at(-1);
  if (last?.control === cell && cell.dataset.saved === last.action.before) {
    last.action.value = cell.value;
  } else {
    const before = waiting.findLast((own) => own.control === cell)?.action.value ?? cell.dataset.saved;
    const { table } = cell.closest("[data-table]").dataset;
    const action = { kind: "cell", table, row: Number(cell.dataset.row), column: cell.dataset.column, before };
    waiting.push({ action: { ...action, value: cell.value }, control: cell, route: currentRoute() });
  }
  unsent.add(cell);
  clearTimeout(timer);
  timer = setTimeout(flush, TYPING_PAUSE);
}

// As the page closes, there is no time to wait for a reply.
export function sendTheRest() {
  while (waiting.length) request(...takeBatch(), { keepalive: true });
}
