import { axisFromZero, drawAxes, drawTrees } from "./charts.js";
import { GRADE_COLORS, GRAY, GROUP_COLORS } from "./colors.js";
import {
  chartColumns,
  declared,
  formatOf,
  GRADES,
  intervalOf,
  isFilled,
  isGiven,
  isGrade,
  labelOf,
  MEANINGS,
  numberIn,
  scanColumns,
  textFields,
  trees,
  valueText,
} from "./columns.js";
import { element, find, setChildren, setOptions, shape } from "./elements.js";
import { keyEntry, swatch } from "./keys.js";
import { counted, rangeOf } from "./numbers.js";

const groupsOf = (name) => [...new Set(trees.map(({ row }) => row[name]).filter(isGiven))].sort();

/** Any column against any other. Until the reader chooses, internal against external imbalance. */
export class Scatter {
  constructor(onChoose) {
    this.onChoose = onChoose;
    for (const axis of ["#scatter-x", "#scatter-y"]) setOptions(find(axis), chartColumns);
    const groupings = [...scanColumns.filter(isGrade), ...textFields].filter(
      (name) => isFilled(name) && groupsOf(name).length <= GROUP_COLORS.length,
    );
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
      return [across && `M${x(across[0])} ${cy}H${x(across[1])}`, up && `M${cx} ${y(up[0])}V${y(up[1])}`].filter(
        Boolean,
      );
    });
    svg.append(shape("path", { class: "interval", d: bars.join("") }));

    const by = find("#scatter-color").value;
    const [groups, palette] = isGrade(by) ? [GRADES, GRADE_COLORS] : [groupsOf(by), GROUP_COLORS];
    setChildren(find("#scatter-key"), [
      ...groups.map((group, place) => element("span", {}, swatch(palette[place]), String(group))),
      bars.length ? keyEntry([shape("path", { class: "interval", d: "M-7 0H7" })], "90% interval") : "",
      drawn.length < trees.length
        ? element("span", {}, `Not shown: ${counted(trees.length - drawn.length, "tree")} without a value`)
        : "",
    ]);
    const formats = names.map(formatOf);
    return drawTrees(svg, drawn, shown, {
      place,
      color: (row) => (by ? (palette[groups.indexOf(row[by])] ?? GRAY) : GROUP_COLORS[0]),
      describe: (row) => names.map((name, at) => valueText(row, name, formats[at])).join(", "),
      onChoose: this.onChoose,
    });
  }
}

/** Our own measures are shown from 0. A column of the user's, such as a year, may lie far from there. */
function axisOf(name, drawn) {
  const [least, most] = rangeOf(drawn.flatMap(({ row }) => intervalOf(row, name) ?? numberIn(row, name)));
  const kind =
    !MEANINGS.has(name) || name.endsWith("deg")
      ? ""
      : name.startsWith("root_")
        ? "External imbalance "
        : "Internal imbalance ";
  if (declared.has(name) && least >= 0) return axisFromZero(kind + labelOf(name), [most]);
  const margin = 0.06 * (most - least) || 1;
  return { name: labelOf(name), low: least - margin, high: most + margin };
}
