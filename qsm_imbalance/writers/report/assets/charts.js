/** Draw empty axes into a box. An axis is {name, low, high}. Returns the SVG and the maps from data to pixels. */
function drawAxes(box, horizontal, vertical) {
  const { left, right, top, bottom } = plotArea(box, vertical);
  const scaled = ({ low, high }, from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
  const [x, y] = [scaled(horizontal, left, right), scaled(vertical, bottom, top)];
  const svg = shape("svg", { role: "img", "aria-label": `${vertical.name} against ${horizontal.name}` });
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
  box.replaceChildren(svg);
  return { svg, x, y };
}

const labelWidth = (axis) => 7 * Math.max(...ticks(axis, 12).map((tick) => String(tick).length));

function plotArea(box, vertical) {
  return { left: Math.max(52, 24 + labelWidth(vertical)), right: box.clientWidth - 12, top: 10, bottom: box.clientHeight - 38 };
}

/** No more than `most` round numbers along an axis. */
function ticks({ low, high }, most) {
  const step = roundNumber((2.5 * (high - low)) / Math.max(most, 3));
  const found = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) found.push(Number((count * step).toPrecision(12)));
  return found;
}

const axisFromZero = (name, values) => ({ name, low: 0, high: 1.06 * values.reduce((a, b) => Math.max(a, b), 0.01) });

/** A dot for each tree that can be clicked. Those outside `shown` fade. Returns a function that marks the chosen tree. */
function drawTrees(svg, trees, shown, { place, color, describe, onChoose }) {
  const r = trees.length > 300 ? 3 : 5;
  const matching = new Set(shown);
  for (const tree of trees.toSorted((a, b) => matching.has(a) - matching.has(b))) {
    const [cx, cy] = place(tree.row);
    const dot = shape("circle", { cx, cy, r, fill: color(tree.row), class: matching.has(tree) ? "" : "unmatched", "data-tree": tree.number });
    dot.append(shape("title", {}, [tree.row.tree_id, describe(tree.row), ...doubtsOf(tree.row)].join("\n")));
    dot.addEventListener("click", () => onChoose(tree));
    svg.append(dot);
  }
  const mark = shape("circle", { class: "chosen", r: r + 3 });
  return (tree) => {
    const [cx, cy] = place(tree.row);
    if (trees.includes(tree)) svg.append(filled(mark, { cx, cy }, []));
    else mark.remove();
  };
}

/** An entry of a chart's legend: marks around the point (0, 0), and what they stand for. */
function keyEntry(marks, words, width = 14) {
  return element("span", {}, shape("svg", { width, height: 14, viewBox: `${-width / 2} -7 ${width} 14` }, ...marks), words);
}

function setOptions(select, names) {
  select.append(...names.map((name) => element("option", { value: name }, name)));
}

const PROFILE_NAMES = { height: "Height", path_from_root: "Path from the root", path_to_tip: "Path to the nearest tip" };

function drawProfiles({ profiles, unit }, statistic) {
  const axes = Object.keys(PROFILE_NAMES);
  const boxes = axes.map(() => element("div", { class: "chart" }));
  setChildren(find("#profiles"), boxes);
  const values = axisFromZero(withUnit(statistic.name, statistic.unit), axes.flatMap((axis) => profiles[axis][statistic.name]));
  axes.forEach((axis, place) => {
    const [first, last] = profiles[axis].range;
    const [low, high] = [Math.min(first, 0), Math.max(last, 0)];
    const { svg, x, y } = drawAxes(boxes[place], values, { name: withUnit(PROFILE_NAMES[axis], unit), low, high: high > low ? high : 1 });
    const averages = profiles[axis][statistic.name];
    const points = averages.map((value, step) => `${x(value)},${y(first + ((last - first) * step) / (averages.length - 1))}`);
    svg.append(shape("polyline", { class: "curve", points: points.join(" ") }));
  });
}
