// The entries of legends. Each is an SVG and its words, which is also how picture.js saves them.

import { rampAt } from "./colors.js";
import { element, shape } from "./elements.js";
import { indices } from "./numbers.js";

/** Marks around the point (0, 0). */
const keyMarks = (marks, width = 14) =>
  shape("svg", { width, height: 14, viewBox: `${-width / 2} -7 ${width} 14` }, ...marks);

export const keyEntry = (marks, words, width) => element("span", {}, keyMarks(marks, width), words);

export const swatch = (color, r = 5) => keyMarks([shape("circle", { r, fill: color })], 2 * r + 2);

export function colorBar(low, name, high) {
  const [width, steps] = [Math.max(220, 7 * (low + name + high).length + 20), 55];
  const stripes = indices(0, steps).map((step) => {
    const x = (width * step) / steps;
    return shape("rect", { x, y: 2, width: width - x, height: 9, fill: `rgb(${rampAt((step + 0.5) / steps)})` });
  });
  const labels = [
    [0, "start", low],
    [width / 2, "middle", name],
    [width, "end", high],
  ].map(([x, anchor, words]) => shape("text", { x, y: 24, "text-anchor": anchor }, words));
  return element(
    "span",
    {},
    shape("svg", { width, height: 28, viewBox: `0 0 ${width} 28`, class: "color-bar" }, ...stripes, ...labels),
  );
}
