// What the run has to say: its summary, failures, warnings, notes and record, and what the columns mean.

import {
  data,
  declared,
  GRADES,
  isBound,
  isFilled,
  labelOf,
  MEANINGS,
  meaningOf,
  messagesIn,
  trees,
} from "./columns.js";
import { element, find, setChildren, setDefinitions, setNotice } from "./elements.js";
import { counted, whole } from "./numbers.js";

const MOST_LISTED = 8; // names under a message; more unfold

const warningOrder = new Map(
  data.warnings.flatMap(({ rank, wordings }, place) => wordings.map(([text]) => [text, { text, rank, place }])),
);

/** A tree's warnings as {text, rank}, in the order of the run's list. */
export function warningsOf({ row }) {
  return messagesIn(row.warnings)
    .map((text) => warningOrder.get(text))
    .sort((a, b) => a.place - b.place);
}

function listed(ids, lead = "") {
  const text = lead + (ids.length === trees.length && ids.length > 1 ? "all trees" : ids.join(", "));
  if (ids.length <= MOST_LISTED || ids.length === trees.length) return element("div", { class: "muted" }, text);
  return element(
    "details",
    { class: "muted" },
    element("summary", {}, lead + counted(ids.length, "tree")),
    ids.join(", "),
  );
}

function remarkItem({ rank, wordings: [[text, ids], ...others] }) {
  const alike = others.length
    ? listed(
        others.flatMap(([, own]) => own),
        "With other figures for ",
      )
    : "";
  return element("li", { "data-rank": rank }, text, listed(ids, "For "), alike);
}

export function showRun() {
  const { warnings, notes } = data.run;
  setNotice(find("#run-warnings"), warnings.join("\n"));
  setNotice(find("#run-notes"), notes.join(" "));
  setChildren(find("#warnings ul"), [
    ...warnings.map((text) => element("li", {}, text)),
    ...data.warnings.map(remarkItem),
  ]);
  setChildren(find("#notes ul"), data.notes.map(remarkItem));
  setNotice(find("#omissions"), data.omissions.join(" "));
  find("#notes").hidden = !data.notes.length && !data.omissions.length;
  find("#notes").open = data.omissions.length > 0;
  setDefinitions(
    find("#failures dl"),
    data.failures.map(({ tree_id, source, error }) => [tree_id || source || "input", error]),
  );

  find("#summary").textContent = `${counted(trees.length, "tree")} scored`;
  const grades = GRADES.map((grade) => [trees.filter(({ row }) => row.scan_grade === grade).length, grade]).filter(
    ([count]) => count,
  );
  if (grades.length)
    find("#summary").append(` · scans: ${grades.map(([count, grade]) => `${whole(count)} ${grade}`).join(", ")}`);
  for (const [noun, count] of [
    ["failure", data.failures.length],
    ["warning", warnings.length + data.warnings.length],
  ]) {
    find(`#${noun}s`).hidden = !count;
    if (count) find("#summary").append(" · ", element("a", { href: `#${noun}s` }, counted(count, noun)));
  }
  if (data.omissions.length) find("#summary").append(" · ", element("a", { href: "#omissions" }, "3D views thinned"));

  const explained = new Set([
    ...MEANINGS.keys(),
    ...[...declared.keys()].filter((name) => isFilled(name) && !isBound(name)),
  ]);
  const alike = new Map();
  for (const name of explained) alike.set(meaningOf(name), [...(alike.get(meaningOf(name)) ?? []), labelOf(name)]);
  setDefinitions(
    find("#meanings dl"),
    [...alike].map(([meaning, labels]) => [labels.join(", "), meaning]),
  );
  find("#about-grades").hidden = !grades.length;
  find("#about-intervals").hidden = !data.fields.some(isBound);
  find("#record").hidden = !data.record;
  find("#record pre").textContent = JSON.stringify(data.record, null, 2);
  find("#version").textContent = data.version;
  find("#results").hidden = find("#choices").hidden = find("#skip").hidden = !trees.length;
}
