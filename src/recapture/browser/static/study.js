// The study on the page, and keeping its answer up with its changes.

import { markMistakes } from "./cells.js";
import { byId, fill } from "./page.js";
import { refresh } from "./saving.js";
import { abandonPage, printIn, run, saveFile } from "./work.js";

const PLACES = ["verdict", "results", "figures", "further-results", "notes", "ranking", "fit"];

// `step` is the one that the page shows, and `answered` the one that the answer is of, or soon will be.
// `view` is which table and rows are shown, and `reading` how the columns were understood.
export const study = {};

export function forgetStudy() {
  abandonPage();
  const blank = { id: "", command: "", step: null, answered: null, group: null, inFull: false };
  Object.assign(study, blank, { view: {}, reading: {}, flags: [] });
}

const job = (name, details) => ({
  job: name,
  study: study.id,
  command: study.command,
  group: study.group,
  in_full: study.inFull,
  ...details,
});

function fillPlaces({ slots = {} }) {
  for (const [place, html] of Object.entries(slots)) fill(byId(place), html);
}

function receiveAnswer(message) {
  if (message.flags) {
    // The earlier figure stays, dimmed, until the new one is drawn.
    if (message.slots.results) delete message.slots.figures;
    document.body.classList.remove("answer-is-old");
    markMistakes((study.flags = message.flags));
  }
  if (message.slots && "figures" in message.slots) document.body.classList.remove("figure-is-old");
  fillPlaces(message);
  if (message.step) study.answered = message.step;
  const readAnew = message.reading && JSON.stringify(message.reading) !== JSON.stringify(study.reading);
  if (readAnew) study.reading = message.reading;
  if (readAnew || (message.step && message.step !== study.step)) refresh();
}

// An answer that is out of date is never left standing as if it were right.
export async function answer() {
  abandonPage();
  document.body.classList.add("answer-is-old", "figure-is-old");
  study.answered = study.step;
  if ((await run("answer", job("answer"), receiveAnswer)) === null) return;
  const { classList } = document.body;
  if (classList.contains("answer-is-old")) {
    for (const place of PLACES) fill(byId(place), place === "verdict" ? byId("stopped-work").innerHTML : "");
  }
  if (classList.contains("figure-is-old")) fill(byId("figures"), "");
  classList.remove("answer-is-old", "figure-is-old");
}

export const turnTable = (place, paging) => run(`table ${place}`, job("table", { place, paging }), fillPlaces);

export const checkFit = (simulated) => run("fit", job("fit", { simulated }), fillPlaces);

export function download(details) {
  return run(`save ${JSON.stringify(details)}`, job("download", details), ({ file }) => file && saveFile(file));
}

// The `tab` was opened at the click, since a browser would block one that opened later. If it did even so, the report
// is saved instead.
export async function print(tab) {
  const show = ({ file }) => file && (tab ? printIn(tab, file) : saveFile(file));
  if (!(await run("save for printing", job("download", { what: "html" }), show))) tab?.close();
}
