// The chosen tree in words and numbers.

import { data, declared, formatOf, isGiven, labelOf, meaningOf, messagesIn, valueText } from "./columns.js";
import { corrections } from "./corrections.js";
import { element, find, setChildren, setDefinitions, setNotice } from "./elements.js";
import { counted, significant, whole } from "./numbers.js";
import { warningsOf } from "./remarks.js";

export function showFacts(tree, { internal, external }) {
  const { row } = tree;
  for (const name of document.querySelectorAll("#tree-name, .chosen-name")) name.textContent = row.tree_id;
  const headline = [internal, external].map(({ name }) => valueText(row, name, formatOf(name)));
  if (declared.has("dbh") && row.dbh !== null) headline.push(`dbh ${significant(row.dbh)} ${declared.get("dbh").unit}`);
  find("#tree-numbers").textContent = headline.join(" · ");
  find("#tree-numbers").classList.toggle("stale", corrections.isStale(tree));
  setNotice(find("#tree-state"), corrections.stateOf(tree));
  find("#tree-state").dataset.state = corrections.stateOf(tree);
  const known = Object.entries(row).filter(([, value]) => isGiven(value));
  setDefinitions(
    find("#facts"),
    known.map(([name, value]) => [element("span", { title: meaningOf(name) }, labelOf(name)), String(value)]),
  );
}

/** What to act on is in plain sight. The reasons for the grade, and what is routine, unfold. */
export function showTreeRemarks(tree, model, isFlat) {
  const { row } = tree;
  const notes = [
    ...warningsOf(tree).map(({ text }) => text),
    model?.count < model?.totalEdges &&
      `Simplified: this view shows ${whole(model.count)} of ${counted(model.totalEdges, "edge")}, with ` +
        `${Math.floor(100 * model.weightShown)}% of the weight. All numbers come from the whole tree.`,
    row.harmonize_scale &&
      `Harmonized at the scale ${row.harmonize_scale}. Size and external imbalance are those of the model as read.`,
    model && !model.hasRadii && "This model has no radii, so its thickness is only drawn for show.",
    model && isFlat && "This browser offers no WebGL 2, so the drawing is flat.",
  ];
  setNotice(find("#tree-notes"), notes.filter(Boolean).join("\n"));
  const { count, total } = model?.sample ?? {};
  const routine = [
    row.scan_reason && `The scan is ${row.scan_grade} (${row.scan_reason}).`,
    row.corrected && `Corrected: ${row.corrected}.`,
    ...messagesIn(row[data.notesColumn]),
    row.repairs && `Repairs: ${row.repairs}.`,
    count < total && `The view shows ${whole(count)} of the tree's ${whole(total)} points, taken at random.`,
  ].filter(Boolean);
  find("#tree-routine").hidden = !routine.length;
  find("#tree-routine summary").textContent = row.scan_reason
    ? `Why the scan is ${row.scan_grade}, and notes`
    : "Notes";
  setChildren(
    find("#tree-routine ul"),
    routine.map((text) => element("li", {}, text)),
  );
}
