// The scores, what their columns mean, and how each is shown.

import { find } from "./elements.js";
import { significant, withUnit } from "./numbers.js";

export const STATISTICS = {
  A: { unit: "rad", what: "the angle between growth and load, counting every degree alike (0 to π)" },
  alpha: { unit: "rad", what: "the sideways angle, for which a load straight back counts as balanced (0 to π/2)" },
  M: { unit: "", what: "a score that weighs small angles more, and is highest for a load straight back (0 to 2)" },
  mu: {
    unit: "",
    what: "the sine of the angle, which weighs small angles more and counts only sideways swing (0 to 1)",
  },
};

export const MEANINGS = new Map([
  ...Object.entries(STATISTICS).flatMap(([name, { what }]) => [
    [`${name}_w`, `The mean by weight of ${what}. The stem and thick limbs decide it.`],
    [
      `${name}_l`,
      `The same as ${name}_w but by length, so that a twig counts as much as an equally long piece of stem.`,
    ],
    [`root_${name}`, `How far the whole tree's centroid is off the growth axis, measured as ${name}.`],
  ]),
  ["lean_azimuth_deg", "The direction of the lean, in degrees clockwise from +y (north)."],
]);

export const data = JSON.parse(find("#data").textContent);
export const trees = data.rows.map((values, number) => ({
  number,
  row: Object.fromEntries(data.columns.map((name, place) => [name, values[place]])),
}));

const SIZES = ["height", "length", "volume", "mass"];
export const GRADES = ["good", "fair", "poor"];
export const declared = new Map(Object.entries(data.declared));

export const isGiven = (value) => (value ?? "") !== "";
export const isFilled = (name) => trees.some(({ row }) => isGiven(row[name]));
const isNumber = (name) => trees.every(({ row }) => row[name] === null || typeof row[name] === "number");
export const isBound = (name) => declared.has(name) && /_(low|high)$/.test(name);
const isOfScans = (name) => declared.has(name) && name.startsWith("scan_");
export const labelOf = (name) => withUnit(name, declared.get(name)?.unit);
export const meaningOf = (name) => MEANINGS.get(name) ?? declared.get(name)?.meaning ?? "";

/** The bounds of a value's interval, or null if it has none. */
export function intervalOf(row, name) {
  const bounds = [`${name}_low`, `${name}_high`];
  return bounds.every((bound) => isBound(bound) && row[bound] !== null) ? bounds.map((bound) => row[bound]) : null;
}

/** From one of a column's numbers to its text. */
export function formatOf(name) {
  if (name === "scan_suspicion") return (value) => value.toFixed(2);
  if (MEANINGS.has(name)) return (value) => value.toFixed(name.endsWith("deg") ? 0 : 3);
  if (declared.has(name) && !trees.every(({ row }) => Number.isInteger(row[name] ?? 0))) return significant;
  return (value) => String(Number(Math.abs(value) < 100 ? value.toPrecision(5) : value.toFixed(3)));
}

function intervalText(row, name, format) {
  const interval = intervalOf(row, name);
  return interval ? ` (${interval.map(format).join("–")})` : "";
}

export const valueText = (row, name, format) =>
  isGiven(row[name]) ? `${name} ${format(Number(row[name]))}${intervalText(row, name, format)}` : `no ${name}`;

export const numberIn = (row, name) => (isGiven(row[name]) ? Number(row[name]) : null);

// A field table's cells may be text. Where all spell a number, they are sorted, filtered and drawn as such.
const SPELLED_NUMBER = /^[-+]?(0|[1-9]\d*)?(\.\d+)?(?<=\d)(e[-+]?\d+)?$/i;
const holdsNumbers = (name) =>
  name !== "tree_id" && trees.every(({ row }) => !isGiven(row[name]) || SPELLED_NUMBER.test(row[name]));

const fields = data.fields.filter((name) => !isBound(name) && !isOfScans(name) && !data.metrics.includes(name));
export const scanColumns = data.fields.filter((name) => isOfScans(name) && !/^scan_suspicion_[xyz]$/.test(name));
export const textFields = fields.filter((name) => !isNumber(name) && isFilled(name));
export const chartColumns = [...MEANINGS.keys(), ...SIZES, ...data.metrics, ...fields, ...scanColumns].filter(
  (name) => isFilled(name) && holdsNumbers(name),
);

/** The scores come first, so that a narrow screen shows them. `text` gives what a row's cell shows. */
export function tableColumns() {
  const first = ["tree_id", "A_w", "root_A", "scan_grade", "scan_suspicion", ...textFields];
  const names = [...first, ...chartColumns, "harmonize_scale", ...scanColumns, "format", "source"];
  return [...new Set(names)].filter(isFilled).map((name) => {
    const format = isNumber(name) ? formatOf(name) : String;
    return {
      name,
      label: MEANINGS.has(name) ? name : labelOf(name),
      meaning: meaningOf(name),
      isNumeric: holdsNumbers(name),
      text: (row) => (isGiven(row[name]) ? format(row[name]) : ""),
      interval: (row) => intervalText(row, name, format),
    };
  });
}

export const isGrade = (name) => isOfScans(name) && name.endsWith("grade");
export const messagesIn = (cell) => (cell ? cell.split(" | ") : []);

/** Each tree's name without the start that all share, such as the plot's. */
export const shortNames = (() => {
  const parts = trees.map(({ row }) => row.tree_id.split(/(?<=[_ /:#-])/));
  const shared = parts[0]?.findIndex((part, at) => parts.some((own) => own[at] !== part || at === own.length - 1));
  return parts.map((own) =>
    own
      .slice(shared)
      .join("")
      .replace(/^(.{15}).{2,}$/su, "$1…"),
  );
})();
