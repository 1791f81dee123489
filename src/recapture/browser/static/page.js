// Putting the server's HTML on the page, with the least disturbance to what the user is doing there.

export const byId = (id) => document.getElementById(id);
export const words = (key) => byId("words").dataset[key];

// The controls whose text has been typed, and not yet sent.
export const unsent = new Set();

export function say(text) {
  byId("message").textContent = text;
  byId("notice").hidden = !text;
}

// An app that was started again has a new token, which this browser has only once it has opened the new address.
export const whyUnanswered = (response) => words(response?.status === 403 ? "restarted" : "stopped");

function copyAttributes(old, fresh) {
  // Whether a panel is open is for the user to say.
  for (const { name } of [...old.attributes]) if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
}

function update(old, fresh) {
  if (!(old instanceof Element)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (fresh.hasAttribute("data-kept") || unsent.has(old)) return;
  const { value, checked } = fresh;
  copyAttributes(old, fresh);
  updateChildren(old, fresh);
  if (old.matches("input[type=checkbox]")) old.checked = checked;
  else if (old.matches("input:not([type=file]), select, textarea") && old.value !== value) old.value = value;
}

// An element with an id is only ever itself. So a cell that is being typed in cannot turn into another row's.
const identity = (node) => (node.id ? `#${node.id} ${node.dataset.column}` : node.nodeName);

function updateChildren(old, fresh) {
  const spare = new Map();
  for (const node of old.childNodes) spare.set(identity(node), [...(spare.get(identity(node)) ?? []), node]);
  const pairs = [...fresh.childNodes].map((node) => [spare.get(identity(node))?.shift(), node]);
  for (const node of [...spare.values()].flat()) node.remove();
  // Moving an element would take the focus from it, so what stands before it is moved instead.
  let next = old.firstChild;
  for (const [own, node] of pairs) {
    if (own) update(own, node);
    if (own && (own === next || own.contains(document.activeElement))) next = own.nextSibling;
    else old.insertBefore(own ?? node, next);
  }
}

export function fill(place, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  if (place) updateChildren(place, template.content);
}
