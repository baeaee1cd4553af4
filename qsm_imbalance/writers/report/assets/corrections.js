// The corrections that the reader has made: undoing them, keeping them over a reload, and their file.
// One is {action, tree, to, at, piece, words}: trees by their numbers, and `at` in the input's coordinates.
// {action: "remove", line} takes back a line of the file that the run had.

import { data, isGiven, trees } from "./columns.js";
import { csvText, download } from "./saving.js";
import { baseOf } from "./stand.js";

const CORRECTIONS_HEAD = "# qsm-imbalance corrections 1";
const CORRECTION_COLUMNS = ["action", "x", "y", "z", "to_x", "to_y", "to_z"];
const STORAGE_KEY = `qsm-imbalance corrections ${data.key}`;

class Corrections extends EventTarget {
  constructor() {
    super();
    Object.assign(this, { made: [], undone: [], saved: "[]", isKept: true });
    this.restore();
    // The same report may be open twice.
    addEventListener("storage", ({ key }) => {
      if (key !== STORAGE_KEY) return;
      this.restore();
      this.dispatchEvent(new Event("change"));
    });
    addEventListener("beforeunload", (event) => this.isKept || this.isSaved || event.preventDefault());
  }

  restore() {
    try {
      Object.assign(this, JSON.parse(localStorage.getItem(STORAGE_KEY)));
    } catch {
      this.isKept = false;
    }
  }

  change(state) {
    Object.assign(this, state);
    try {
      localStorage.setItem(STORAGE_KEY, JSON.stringify({ made: this.made, undone: this.undone, saved: this.saved }));
    } catch {
      this.isKept = false;
    }
    this.dispatchEvent(new Event("change"));
  }

  add(correction) {
    this.change({ made: [...this.made, correction], undone: [] });
  }

  /** Take back one correction, by default the last. */
  undo(correction = this.made.at(-1)) {
    if (correction)
      this.change({ made: this.made.filter((other) => other !== correction), undone: [...this.undone, correction] });
  }

  redo() {
    if (this.undone.length) this.change({ made: [...this.made, this.undone.at(-1)], undone: this.undone.slice(0, -1) });
  }

  get isSaved() {
    return this.saved === JSON.stringify(this.made);
  }

  /** The correction of this kind that was made to a tree, if any. */
  find(action, { number }) {
    return this.made.find((correction) => correction.action === action && correction.tree === number);
  }

  isGone(tree) {
    return Boolean(this.find("drop_tree", tree) ?? this.find("merge_trees", tree));
  }

  isStale({ number, row }) {
    // Which of the corrected trees an earlier line touched, the page cannot tell.
    const touches = ({ action, tree, to }) =>
      action === "remove" ? isGiven(row.corrected) : tree === number || to === number;
    return this.made.some((correction) => correction.action !== "mark_checked" && touches(correction));
  }

  /** The lines of the run's own file that still hold. */
  get earlier() {
    return data.corrections.applied.filter(({ line }) => !this.made.some((correction) => correction.line === line));
  }

  isChecked(tree) {
    return Boolean(this.find("mark_checked", tree)) || /\bchecked\b/.test(tree.row.corrected ?? "");
  }

  stateOf(tree) {
    if (this.find("drop_tree", tree)) return "dropped";
    return this.isStale(tree) ? "out of date" : this.isChecked(tree) ? "checked" : "";
  }

  /** The file starts with what the run had applied, since the next run reads no other. */
  save() {
    const lines = [...this.earlier, ...this.made.filter(({ action }) => action !== "remove").map(lineOf)];
    const columns = [
      ...CORRECTION_COLUMNS,
      ...["source", "tree_id"].filter((name) => lines.some((line) => isGiven(line[name]))),
    ];
    download("corrections.csv", new Blob([`${CORRECTIONS_HEAD}\n`, csvText(columns, lines)], { type: "text/csv" }));
    this.change({ saved: JSON.stringify(this.made) });
  }
}

function lineOf({ action, tree, to, at }) {
  const toTenthsOfMillimeters = (point) => point.map((value) => Number(value.toFixed(4)));
  const [x, y, z] = toTenthsOfMillimeters(at ?? baseOf(trees[tree]));
  const [to_x, to_y, to_z] = isGiven(to) ? toTenthsOfMillimeters(baseOf(trees[to])) : [];
  const { source, tree_id, route } = trees[tree].row;
  // Files of single trees often share their coordinates, so a position alone would not tell them apart.
  const isAmbiguous = route !== "scan" || trees.some(({ row }) => row.source !== source);
  return { action, x, y, z, to_x, to_y, to_z, ...(isAmbiguous && { source, tree_id }) };
}

export const corrections = new Corrections();
