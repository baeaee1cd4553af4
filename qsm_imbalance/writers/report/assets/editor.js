// The buttons that correct a whole tree, and the list of all corrections with the way to apply them.

import { data, isGiven, shortNames, trees } from "./columns.js";
import { corrections } from "./corrections.js";
import { button, element, find, on, setChildren } from "./elements.js";
import { whole } from "./numbers.js";
import { PIECE_NAMES } from "./pick.js";
import { areOfOneScan, neighborsOf, placedTrees } from "./stand.js";

export class Editor {
  constructor() {
    const toggle = (action, to) => {
      const earlier = corrections.find(action, this.tree);
      if (earlier) corrections.undo(earlier);
      else corrections.add({ action, tree: this.tree.number, to });
    };
    on("#mark-checked", "click", () => toggle("mark_checked"));
    on("#drop-tree", "click", () => toggle("drop_tree"));
    on("#merge", "click", () => toggle("merge_trees", Number(find("#merge-with").value)));
    on("#undo", "click", () => corrections.undo());
    on("#redo", "click", () => corrections.redo());
    on("#save-corrections", "click", () => corrections.save());
    addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || event.target.id === "search") return;
      event.preventDefault();
      corrections[event.shiftKey ? "redo" : "undo"]();
    });
    find("#command").textContent = data.corrections.command;
  }

  show(tree) {
    this.tree = tree;
    const [checked, dropped, merged] = ["mark_checked", "drop_tree", "merge_trees"].map((action) =>
      corrections.find(action, tree),
    );
    const setButton = (selector, isPressed, isBarred) => {
      find(selector).setAttribute("aria-pressed", Boolean(isPressed));
      find(selector).disabled = !isPressed && Boolean(isBarred);
    };
    const others = merged
      ? [trees[merged.to]]
      : neighborsOf(tree).filter((other) => areOfOneScan(tree, other) && !corrections.isGone(other));
    setChildren(
      find("#merge-with"),
      others.map(({ number }) => element("option", { value: number }, `into ${shortNames[number]}`)),
    );
    find("#merge").parentNode.hidden = !others.length;
    find("#tree-actions").hidden = !placedTrees.includes(tree);
    setButton("#mark-checked", checked, corrections.isChecked(tree) || dropped || merged);
    setButton("#drop-tree", dropped, merged);
    setButton("#merge", merged, dropped);
    showCorrections();
  }
}

function describeCorrection({ action, tree, to, piece, words, line }) {
  if (action === "remove") return `Line ${line} of the earlier file is taken back`;
  const [own, other] = [tree, to].map((number) => `tree ${shortNames[number]}`);
  const what = `${PIECE_NAMES[piece?.kind]} of ${own}`;
  const ofTrees = {
    merge_trees: `Merge ${own} into ${other}`,
    drop_tree: `Drop ${own}`,
    mark_checked: `Checked ${own}`,
  };
  return ofTrees[action] ?? `${what} ${isGiven(to) ? `to ${other}` : "dropped"}: ${words}`;
}

function showCorrections() {
  const { made, undone, isSaved, isKept } = corrections;
  const { earlier } = corrections;
  find("#corrections").hidden = !(made.length || undone.length || earlier.length);
  const list = find("#correction-list");
  setChildren(list, [
    ...earlier.map(({ line, action, x, y, z }) =>
      element(
        "li",
        { class: "muted" },
        `Earlier, line ${line}: ${action} at (${[x, y, z].map((value) => value.toFixed(2)).join(", ")})`,
        button("×", () => corrections.add({ action: "remove", line }), { "aria-label": `Take back line ${line}` }),
      ),
    ),
    ...made.map((correction) =>
      element(
        "li",
        {},
        describeCorrection(correction),
        button("×", () => corrections.undo(correction), { "aria-label": "Take back" }),
      ),
    ),
  ]);
  list.scrollTop = list.scrollHeight;
  const unsaved = isKept ? "not saved yet" : "not saved, and this browser will not keep them";
  find("#corrections-state").textContent = made.length
    ? `${whole(made.length)} new, ${isSaved ? "saved" : unsaved}`
    : "";
  find("#undo").disabled = find("#apply").hidden = !made.length;
  find("#redo").disabled = !undone.length;
  find("#save-corrections").disabled = !made.length && !earlier.length;
}
