const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]; // Okabe and Ito
const GRADE_COLORS = ["#0072b2", "#e69f00", "#c0392b"];
const NO_VALUE = "#9aa5ad";

const groupsOf = (name) => [...new Set(trees.map(({ row }) => row[name]).filter(isGiven))].sort();

/** Any column against any other. Until the reader chooses, internal against external imbalance. */
class Scatter {
  constructor(onChoose) {
    this.onChoose = onChoose;
    for (const axis of ["#scatter-x", "#scatter-y"]) setOptions(find(axis), chartColumns);
    const groupings = ["scan_grade", ...textFields].filter((name) => isFilled(name) && groupsOf(name).length <= PALETTE.length);
    setOptions(find("#scatter-color"), groupings);
    find("#scatter-color").parentNode.hidden = !groupings.length;
    if (groupings.includes("scan_grade")) find("#scatter-color").value = "scan_grade";
  }

  /** Returns a function that marks the chosen tree. */
  draw(shown, { external, internal }) {
    const names = [find("#scatter-x").value || external.name, find("#scatter-y").value || internal.name];
    const drawn = trees.filter(({ row }) => names.every((name) => isGiven(row[name])));
    const { svg, x, y } = drawAxes(find("#scatter"), ...names.map((name) => axisOf(name, drawn)));
    const place = (row) => [x(numberIn(row, names[0])), y(numberIn(row, names[1]))];
    const bars = drawn.flatMap(({ row }) => {
      const [cx, cy] = place(row);
      const [across, up] = names.map((name) => intervalOf(row, name));
      return [across && `M${x(across[0])} ${cy}H${x(across[1])}`, up && `M${cx} ${y(up[0])}V${y(up[1])}`].filter(Boolean);
    });
    svg.append(shape("path", { class: "interval", d: bars.join("") }));

    const by = find("#scatter-color").value;
    const [groups, palette] = by === "scan_grade" ? [GRADES, GRADE_COLORS] : [groupsOf(by), PALETTE];
    setChildren(find("#scatter-key"), [
      ...groups.map((group, place) => keyEntry([shape("circle", { r: 5, fill: palette[place] })], String(group))),
      bars.length ? keyEntry([shape("path", { class: "interval", d: "M-7 0H7" })], "90% interval") : "",
      drawn.length < trees.length ? `Not shown: ${counted(trees.length - drawn.length, "tree")} without a value` : "",
    ]);
    const formats = names.map(formatOf);
    return drawTrees(svg, drawn, shown, {
      place,
      color: (row) => (by ? (palette[groups.indexOf(row[by])] ?? NO_VALUE) : PALETTE[0]),
      describe: (row) => names.map((name, at) => valueText(row, name, formats[at])).join(", "),
      onChoose: this.onChoose,
    });
  }
}

function rangeOf(values) {
  return values.length ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))] : [0, 1];
}

/** Our own measures are shown from 0. A column of the user's, such as a year, may lie far from there. */
function axisOf(name, drawn) {
  const [least, most] = rangeOf(drawn.flatMap(({ row }) => intervalOf(row, name) ?? numberIn(row, name)));
  const kind = !MEANINGS.has(name) || name.endsWith("deg") ? "" : name.startsWith("root_") ? "External imbalance " : "Internal imbalance ";
  if (declared.has(name) && least >= 0) return axisFromZero(kind + labelOf(name), [most]);
  const margin = 0.06 * (most - least) || 1;
  return { name: labelOf(name), low: least - margin, high: most + margin };
}
