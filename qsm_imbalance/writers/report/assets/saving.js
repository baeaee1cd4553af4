// Files that the page hands to its reader.

import { element } from "./elements.js";

const FORMULA_START = /^(\s*[=+\-@]|[\t\r])/;
const SIGNED_NUMBERS = /^([+-]?\d+(\.\d+)?(e[+-]?\d+)?( |$))+$/;

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", {
    href,
    download: name
      .replace(/[^\p{L}\p{N}._-]+/gu, "_")
      .replace(/^[._-]+/, "")
      .slice(-120),
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** As in writers/_table.py, an apostrophe keeps a spreadsheet from running text as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = value.replace(/\r\n?/g, "\n");
  const inert = FORMULA_START.test(text) && !SIGNED_NUMBERS.test(text) ? `'${text}` : text;
  return /[",;\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvText(names, rows) {
  return [names, ...rows.map((row) => names.map((name) => row[name]))]
    .map((cells) => `${cells.map(csvCell).join(",")}\n`)
    .join("");
}
