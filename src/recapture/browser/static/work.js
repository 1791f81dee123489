// Jobs for the server's workers: their progress, their messages, and stopping them.

import { byId, say, whyUnanswered, words } from "./page.js";

// By name, the jobs in hand. A new one takes the place of any with its name.
const running = new Map();

function showProgress(text, share) {
  byId("progress-words").textContent = text;
  if (share === undefined) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

function showBusy() {
  if (byId("busy").hidden) showProgress(words("working"));
  byId("busy").hidden = !running.size;
}

async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}

// Resolves to whether the job came to its end, or to null if a later one took its place.
export async function run(name, job, receive) {
  running.get(name)?.abort("replaced");
  const own = new AbortController();
  let succeeded = true;
  let response = null;
  running.set(name, own);
  showBusy();
  try {
    response = await fetch("work", { method: "POST", body: JSON.stringify(job), signal: own.signal });
    if (!response.ok) throw new TypeError(response.statusText);
    for await (const message of messages(response)) {
      if (own.signal.aborted) break;
      if (message.failure) {
        say(message.failure);
        succeeded = false;
      } else if (message.progress) {
        showProgress(message.progress, message.share);
      } else {
        showProgress(words("working"));
        receive(message);
      }
    }
  } catch {
    if (!own.signal.aborted) say(whyUnanswered(response));
    succeeded = false;
  }
  if (running.get(name) === own) running.delete(name);
  showBusy();
  return own.signal.reason === "replaced" ? null : succeeded && !own.signal.aborted;
}

export function cancel() {
  for (const job of running.values()) job.abort("cancelled");
}

// Files that are being saved go on.
export function abandonPage() {
  for (const [name, job] of running) if (!name.startsWith("save")) job.abort("replaced");
}

const bytesOf = (content) => Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));

export function saveFile({ name, content }) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytesOf(content)]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export async function printIn(tab, { content }) {
  tab.document.open();
  tab.document.write(new TextDecoder().decode(bytesOf(content)));
  tab.document.close();
  await Promise.allSettled([...tab.document.images].map((image) => image.decode()));
  tab.setTimeout(() => tab.print());
}
