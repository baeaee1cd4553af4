import { filled, shape } from "./elements.js";
import { roundNumber } from "./numbers.js";

/** An SVG that fills a box, and that scales with it on paper. */
export function emptyChart(box, description) {
  const svg = shape("svg", {
    role: "img",
    "aria-label": description,
    viewBox: `0 0 ${box.clientWidth} ${box.clientHeight}`,
  });
  box.replaceChildren(svg);
  return svg;
}

/** Draw empty axes into a box. An axis is {name, low, high}. Returns the SVG and the maps from data to pixels. */
export function drawAxes(box, horizontal, vertical) {
  const { left, right, top, bottom } = plotArea(box, vertical);
  const scaled =
    ({ low, high }, from, to) =>
    (value) =>
      from + ((value - low) / (high - low)) * (to - from);
  const [x, y] = [scaled(horizontal, left, right), scaled(vertical, bottom, top)];
  const svg = emptyChart(box, `${vertical.name} against ${horizontal.name}`);
  const text = (attributes, words) => shape("text", { "text-anchor": "middle", ...attributes }, words);
  for (const tick of ticks(horizontal, (right - left) / Math.max(36, 1.2 * labelWidth(horizontal)))) {
    svg.append(shape("line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom }));
    svg.append(text({ x: x(tick), y: bottom + 15 }, tick));
  }
  for (const tick of ticks(vertical, (bottom - top) / 26)) {
    svg.append(shape("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }));
    svg.append(text({ x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick));
  }
  svg.append(text({ class: "axis-name", x: (left + right) / 2, y: bottom + 33 }, horizontal.name));
  svg.append(text({ class: "axis-name", transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, vertical.name));
  return { svg, x, y };
}

const labelWidth = (axis) => 7 * Math.max(...ticks(axis, 12).map((tick) => String(tick).length));

export function plotArea(box, vertical) {
  return {
    left: Math.max(52, 24 + labelWidth(vertical)),
    right: box.clientWidth - 12,
    top: 10,
    bottom: box.clientHeight - 38,
  };
}

/** No more than `most` round numbers along an axis. */
function ticks({ low, high }, most) {
  const step = roundNumber((2.5 * (high - low)) / Math.max(most, 3));
  const found = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++)
    found.push(Number((count * step).toPrecision(12)));
  return found;
}

export const axisFromZero = (name, values) => ({
  name,
  low: 0,
  high: 1.06 * values.reduce((a, b) => Math.max(a, b), 0.01),
});

/** A dot for each tree that can be clicked. Those outside `shown` fade. Returns a function that marks the chosen tree. */
export function drawTrees(svg, trees, shown, { place, color, describe, onChoose }) {
  const r = trees.length > 300 ? 3 : 5;
  const matching = new Set(shown);
  for (const tree of trees.toSorted((a, b) => matching.has(a) - matching.has(b))) {
    const [cx, cy] = place(tree.row);
    const circle = shape("circle", {
      cx,
      cy,
      r,
      fill: color(tree.row),
      class: matching.has(tree) ? "" : "unmatched",
      "data-tree": tree.number,
    });
    circle.append(shape("title", {}, `${tree.row.tree_id}\n${describe(tree.row)}`));
    circle.addEventListener("click", () => onChoose(tree));
    svg.append(circle);
  }
  const mark = shape("circle", { class: "chosen", r: r + 3 });
  return (tree) => {
    const [cx, cy] = place(tree.row);
    if (trees.includes(tree)) svg.append(filled(mark, { cx, cy }, []));
    else mark.remove();
  };
}

export function arrow(x, y, length, azimuth, kind = "") {
  const head = Math.min(kind ? 8 : 4, length / 3);
  const d = `M0 0V${-length}m${-0.7 * head} ${head}L0 ${-length}l${0.7 * head} ${head}`;
  return shape("path", { class: `lean ${kind}`, d, transform: `translate(${x} ${y}) rotate(${azimuth})` });
}
