import { arrow, drawAxes, drawTrees, plotArea } from "./charts.js";
import { GRAY, INK, rampAt } from "./colors.js";
import {
  chartColumns,
  data,
  declared,
  formatOf,
  isGiven,
  labelOf,
  numberIn,
  shortNames,
  valueText,
} from "./columns.js";
import { filled, find, setChildren, setOptions, shape } from "./elements.js";
import { colorBar, keyEntry } from "./keys.js";
import { clamp, rangeOf, withUnit } from "./numbers.js";
import { baseOf, colorOf, crownOf, isPlot, MOST_NAMED, placedTrees } from "./stand.js";

const LEAN_KEYS = [
  [1, 5],
  [2, 10],
  [5, 20],
  [5, 45],
  [10, 90],
]; // degrees of the key's short and long arrow

/** The stems from above, colored by a column, with their crowns and arrows toward their lean. */
export class StemMap {
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.trees = placedTrees;
    const corners = this.trees.flatMap((tree) => [baseOf(tree), ...crownOf(tree)]);
    this.ranges = [0, 1].map((axis) => rangeOf(corners.map((corner) => corner[axis])));
    this.isShown = isPlot;
    find("#plot").hidden = !this.isShown;
    find("#results").classList.toggle("with-map", this.isShown);
    setOptions(find("#map-color"), chartColumns);
  }

  /** Returns a function that marks the chosen tree. */
  draw(shown, { internal }) {
    if (!this.isShown) return () => {};
    const name = find("#map-color").value || internal.name;
    const format = formatOf(name);
    const [low, high] = rangeOf(this.trees.map(({ row }) => numberIn(row, name)).filter(isGiven));

    const longest = clamp(300 / Math.sqrt(this.trees.length), 12, 40); // in pixels
    const { svg, x, y } = this.drawGround(data.crowns.every(Boolean) ? 12 : longest);
    const crowns = this.trees.map((tree) => {
      const points = crownOf(tree).map(([east, north]) => `${x(east)},${y(north)}`);
      const crown = shape("polygon", {
        class: "crown",
        points: points.join(" "),
        fill: colorOf(tree),
        stroke: colorOf(tree),
      });
      return svg.appendChild(crown);
    });
    const place = (row) => [x(row.base_x), y(row.base_y)];
    const lean = (row) => (row.root_alpha * 180) / Math.PI;
    const key = LEAN_KEYS.find(([, most]) => this.trees.every(({ row }) => lean(row) <= most)) ?? LEAN_KEYS.at(-1);
    // By the square root, so that slight leans show beside fallen trees.
    const reach = (degrees) => longest * Math.sqrt(degrees / key[1]);
    for (const { row, number } of this.trees) {
      const [cx, cy] = place(row);
      const azimuth = row.lean_azimuth_deg;
      if (isGiven(azimuth)) svg.append(filled(arrow(cx, cy, reach(lean(row)), azimuth), { "data-lean": number }, []));
      if (row.scan_cut_crown) svg.append(cutMark(cx, cy, this.trees.length > 300 ? 5 : 8));
    }
    setChildren(find("#map-key"), [
      colorBar(format(low), labelOf(name), format(high)),
      data.crowns.some(Boolean)
        ? keyEntry([shape("circle", { class: "crown", r: 6, fill: INK, stroke: INK })], "crown")
        : "",
      ...key.map((degrees) =>
        keyEntry([arrow(-reach(degrees) / 2, 0, reach(degrees), 90)], `lean of ${degrees}°`, reach(degrees) + 2),
      ),
      this.trees.some(({ row }) => row.scan_cut_crown)
        ? keyEntry([cutMark(0, 0, 6)], "crown cut by the scan's edge")
        : "",
    ]);
    const mark = drawTrees(svg, this.trees, shown, {
      place,
      color: (row) => (isGiven(row[name]) ? `rgb(${rampAt((numberIn(row, name) - low) / (high - low || 1))})` : GRAY),
      describe: (row) => `${valueText(row, name, format)}, lean ${lean(row).toFixed(1)}°`,
      onChoose: this.onChoose,
    });
    if (this.trees.length <= MOST_NAMED) this.drawNames(svg);
    return (chosen) => {
      for (const [at, crown] of crowns.entries()) crown.classList.toggle("current", this.trees[at] === chosen);
      mark(chosen);
    };
  }

  /** Axes of one scale, which leave `margin` pixels around the stems. */
  drawGround(margin) {
    const box = find("#map");
    const unit = declared.get("base_x").unit;
    const fitted = (vertical) => {
      const { left, right, top, bottom } = plotArea(box, vertical);
      const pixels = [right - left, bottom - top];
      const scale = Math.min(
        ...this.ranges.map(([low, high], axis) => Math.max(pixels[axis] - 2 * margin, 20) / (high - low)),
      );
      return this.ranges.map(([low, high], axis) => ({
        name: withUnit(["East, x", "North, y"][axis], unit),
        low: (low + high - pixels[axis] / scale) / 2,
        high: (low + high + pixels[axis] / scale) / 2,
      }));
    };
    // The room for the vertical axis depends on its labels, and so on its range.
    const [, vertical] = fitted({ low: 0, high: 1 });
    return drawAxes(box, ...fitted(vertical));
  }

  /** Each stem's name, on a side where it covers nothing. */
  drawNames(svg) {
    const taken = [...svg.querySelectorAll("circle, .lean, .cut")].map((mark) => mark.getBoundingClientRect());
    const covers = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top < a.bottom - 2;
    for (const stem of svg.querySelectorAll("circle")) {
      const text = svg.appendChild(shape("text", { class: "name" }, shortNames[stem.dataset.tree]));
      const isPlaced = [
        [11, 4, "start"],
        [-11, 4, "end"],
        [0, -11, "middle"],
        [0, 20, "middle"],
      ].some(([dx, dy, anchor]) => {
        filled(text, { x: stem.cx.baseVal.value + dx, y: stem.cy.baseVal.value + dy, "text-anchor": anchor }, []);
        const box = text.getBoundingClientRect();
        return box.right < svg.getBoundingClientRect().right && !taken.some((other) => covers(box, other));
      });
      if (isPlaced) taken.push(text.getBoundingClientRect());
      else text.remove();
    }
  }
}

const cutMark = (x, y, half) =>
  shape("rect", { class: "cut", x: x - half, y: y - half, width: 2 * half, height: 2 * half });
