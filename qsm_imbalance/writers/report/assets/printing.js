// On paper nothing scrolls or unfolds, so the table is cut into blocks of columns and everything is opened.

import { element, find, setChildren } from "./elements.js";
import { scoreRow } from "./table.js";

const PRINTED_WIDTH = 105; // characters across A4 or Letter
const WIDEST_PRINTED = 40; // longer text wraps

export function preparePrinting(table) {
  let closed = [];
  addEventListener("beforeprint", () => {
    setChildren(
      find("#printed-scores"),
      columnBlocks(table.columns, table.shown).map((columns) => printedTable(columns, table.shown)),
    );
    closed = [...closed, ...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    find("#printed-scores").replaceChildren();
    for (const details of closed.splice(0)) details.open = false;
  });
}

const wordsOf = (label) => label.split(/(?<=[a-z]{2}_(?=..)| )/);

/** Each block starts with the ids, and fits across a page. */
function columnBlocks([ids, ...others], shown) {
  const widthOf = ({ label, text, interval }) =>
    2 +
    Math.min(
      WIDEST_PRINTED,
      shown.reduce(
        (most, { row }) => Math.max(most, (text(row) + interval(row)).length),
        1.15 * Math.max(...wordsOf(label).map((word) => word.length)),
      ),
    );
  const blocks = [];
  let room = 0;
  for (const column of others) {
    if (widthOf(column) > room) {
      blocks.push([ids]);
      room = PRINTED_WIDTH - widthOf(ids) - 6;
    }
    blocks.at(-1).push(column);
    room -= widthOf(column);
  }
  return blocks;
}

function printedTable(columns, shown) {
  const head = element(
    "tr",
    {},
    ...columns.map(({ label, isNumeric }) =>
      element("th", { class: isNumeric ? "" : "text" }, ...wordsOf(label).flatMap((word) => [word, element("wbr")])),
    ),
  );
  const body = element("tbody");
  setChildren(
    body,
    shown.map((tree) => scoreRow(tree, columns)),
  );
  return element("table", {}, element("thead", {}, head), body);
}
