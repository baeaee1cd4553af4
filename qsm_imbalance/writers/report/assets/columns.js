// The scores, what their columns mean, and how each is shown.

const STATISTICS = {
  A: { unit: "rad", what: "the angle between growth and load, counting every degree alike (0 to π)" },
  alpha: { unit: "rad", what: "the sideways angle, for which a load straight back counts as balanced (0 to π/2)" },
  M: { unit: "", what: "a score that weighs small angles more, and is highest for a load straight back (0 to 2)" },
  mu: { unit: "", what: "the sine of the angle, which weighs small angles more and counts only sideways swing (0 to 1)" },
};

const MEANINGS = new Map([
  ...Object.entries(STATISTICS).flatMap(([name, { what }]) => [
    [`${name}_w`, `The mean by weight of ${what}. The stem and thick limbs decide it.`],
    [`${name}_l`, `The same as ${name}_w but by length, so that a twig counts as much as an equally long piece of stem.`],
    [`root_${name}`, `How far the whole tree's centroid is off the growth axis, measured as ${name}.`],
  ]),
  ["lean_azimuth_deg", "The direction of the lean, in degrees clockwise from +y (north)."],
]);

const data = JSON.parse(find("#data").textContent);
const trees = data.rows.map((values, number) => ({
  number,
  row: Object.fromEntries(data.columns.map((name, place) => [name, values[place]])),
}));

const SIZES = ["height", "length", "volume", "mass"];
const GRADES = ["good", "fair", "poor"];
const declared = new Map(Object.entries(data.declared));

const isGiven = (value) => (value ?? "") !== "";
const isFilled = (name) => trees.some(({ row }) => isGiven(row[name]));
const isNumber = (name) => trees.every(({ row }) => row[name] === null || typeof row[name] === "number");
const isBound = (name) => declared.has(name) && /_(low|high)$/.test(name);
const isOfScans = (name) => declared.has(name) && name.startsWith("scan_");
const labelOf = (name) => withUnit(name, declared.get(name)?.unit);
const meaningOf = (name) => MEANINGS.get(name) ?? declared.get(name)?.meaning ?? "";

/** The bounds of a value's interval, or null if it has none. */
function intervalOf(row, name) {
  const bounds = [`${name}_low`, `${name}_high`];
  return bounds.every((bound) => isBound(bound) && row[bound] !== null) ? bounds.map((bound) => row[bound]) : null;
}

/** From one of a column's numbers to its text. */
function formatOf(name) {
  if (MEANINGS.has(name)) return (value) => value.toFixed(name.endsWith("deg") ? 0 : 3);
  if (declared.has(name) && !trees.every(({ row }) => Number.isInteger(row[name] ?? 0))) return significant;
  return (value) => String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
}

function intervalText(row, name, format) {
  const interval = intervalOf(row, name);
  return interval ? ` (${interval.map(format).join("–")})` : "";
}

const valueText = (row, name, format) =>
  isGiven(row[name]) ? `${name} ${format(Number(row[name]))}${intervalText(row, name, format)}` : `no ${name}`;

const fields = data.fields.filter((name) => !isBound(name) && !isOfScans(name) && !data.metrics.includes(name));
const scanColumns = data.fields.filter(isOfScans);
const textFields = fields.filter((name) => !isNumber(name) && isFilled(name));
const numberColumns = [...MEANINGS.keys(), ...SIZES, ...data.metrics, ...fields, ...scanColumns].filter(
  (name) => isFilled(name) && isNumber(name),
);

// A field table's cells are text. Where all spell a number, the charts take them as such.
const spellsNumbers = (name) => trees.every(({ row }) => !isGiven(row[name]) || /^-?(0|[1-9]\d*)(\.\d+)?$/.test(row[name]));
const chartColumns = [...numberColumns, ...textFields.filter(spellsNumbers)];
const numberIn = (row, name) => (isGiven(row[name]) ? Number(row[name]) : null);

function tableColumns() {
  const names = ["tree_id", "scan_grade", ...textFields, ...numberColumns, "harmonize_scale", ...scanColumns, "format"];
  return [...new Set(names)].filter(isFilled).map((name) => ({
    name,
    label: MEANINGS.has(name) ? name : labelOf(name),
    meaning: meaningOf(name),
    format: isNumber(name) ? formatOf(name) : null,
  }));
}

/** What is known against a tree's scan, as sentences. */
function doubtsOf({ scan_grade, scan_reason }) {
  return scan_reason ? [`The scan is ${scan_grade} (${scan_reason}).`] : [];
}
