// The cells of a sheet: moving among them, pasting into them, and marking mistakes.

import { byId, say, unsent, words } from "./page.js";
import { send, typed } from "./saving.js";

const LONGEST_PASTE = 1e6;

export function enter(cell) {
  cell?.focus();
  cell?.select();
}

export function markMistakes(flags) {
  for (const cell of document.querySelectorAll(".cell")) {
    const { row, column } = cell.dataset;
    const { table } = cell.closest("[data-table]").dataset;
    const flag = flags.find((own) => own.table === table && own.row == row && (own.column ?? column) === column);
    cell.setAttribute("aria-invalid", Boolean(flag));
    cell.title = flag?.text ?? "";
  }
}

// What a row holds as the user sees it, which the server checks before removing it.
export function cellsOf(row) {
  const text = (cell) => (unsent.has(cell) ? cell.value : cell.dataset.saved);
  return Object.fromEntries([...row.querySelectorAll(".cell")].map((cell) => [cell.dataset.column, text(cell)]));
}

function aboveOrBelow(cell, down) {
  const place = cell.closest("td").cellIndex;
  const next = (row) => (down ? row.nextElementSibling : row.previousElementSibling);
  for (let row = next(cell.closest("tr")); row; row = next(row)) {
    const found = row.cells[place].querySelector(".cell");
    if (found) return found;
  }
  return null;
}

// Within a cell's text, the left and right arrows move the caret.
function beside(cell, right) {
  const { selectionStart: start, selectionEnd: end, value } = cell;
  const leaves = end - start === value.length || (start === end && start === (right ? value.length : 0));
  const cells = [...cell.closest("tr").querySelectorAll(".cell")];
  return leaves ? cells[cells.indexOf(cell) + (right ? 1 : -1)] : null;
}

// `turnPage` takes the pager's button, and the column and end of the page to enter.
export function listenToCells(turnPage) {
  document.addEventListener("input", ({ target }) => target.matches(".cell") && typed(target));

  document.addEventListener("keydown", (event) => {
    const { target: cell, key } = event;
    if (!cell.matches(".sheet .cell") || event.shiftKey || event.altKey || event.isComposing) return;
    if (key === "Delete" && event.ctrlKey) {
      event.preventDefault();
      cell.closest("tr").querySelector(".remove")?.click();
    } else if (["ArrowUp", "ArrowDown", "Enter"].includes(key)) {
      event.preventDefault();
      const down = key !== "ArrowUp";
      const next = aboveOrBelow(cell, down);
      const pager = byId(down ? "sheet-next" : "sheet-previous");
      if (next) enter(next);
      else if (pager && !pager.disabled) turnPage(pager, cell.dataset.column, down ? 0 : -1);
    } else if (["ArrowLeft", "ArrowRight"].includes(key) && !event.ctrlKey && !event.metaKey) {
      const next = beside(cell, key === "ArrowRight");
      if (next) event.preventDefault();
      enter(next);
    }
  });

  document.addEventListener("paste", (event) => {
    const { target: cell } = event;
    const value = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!cell.matches?.(".sheet .cell") || !/[\t\n]/.test(value)) return;
    event.preventDefault();
    if (byId("sheet-in-order") && value.includes("\n")) return say(words("pasteInOrder"));
    if (value.length > LONGEST_PASTE) return say(words("pasteWhole"));
    const { table } = cell.closest("[data-table]").dataset;
    send({ kind: "paste", table, row: Number(cell.dataset.row), column: cell.dataset.column, value });
  });
}
