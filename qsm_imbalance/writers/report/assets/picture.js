// Saves what a section shows as one picture: its heading, its charts or canvases, and its legend.

import { INK } from "./colors.js";
import { button, element, filled, find, shape } from "./elements.js";
import { rangeOf } from "./numbers.js";
import { download } from "./saving.js";

const PAINT_STYLES = [
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-opacity",
  "stroke-width",
  "stroke-linejoin",
  "font-size",
];
const [PICTURE_MARGIN, KEY_ROW, KEY_FONT] = [12, 30, "12.5px sans-serif"];
const PNG_SCALE = 3; // about 300 dpi at the size on the screen

/** Adds a button for each format to a section. `name` gives the file's name when it is pressed. */
export function offerPictures(selector, name, formats = ["PNG", "SVG"]) {
  const section = find(selector);
  const save = async (format) => {
    const svg = pictureOf(section);
    const blob = format === "PNG" ? await asPng(svg) : new Blob([asXml(svg)], { type: "image/svg+xml" });
    download(`${name()}.${format.toLowerCase()}`, blob);
  };
  section
    .querySelector(".save")
    .append(...formats.map((format) => button(format, () => save(format), { title: `Save as ${format}` })));
}

function pictureOf(section) {
  const drawings = [...section.querySelectorAll(".chart > svg, canvas")];
  const boxes = drawings.map((drawing) => drawing.getBoundingClientRect());
  const [left, right] = rangeOf(boxes.flatMap((box) => [box.left, box.right]));
  const [top, bottom] = rangeOf(boxes.flatMap((box) => [box.top, box.bottom]));
  const parts = drawings.map((drawing, at) => {
    const place = {
      x: boxes[at].left - left,
      y: boxes[at].top - top + KEY_ROW,
      width: boxes[at].width,
      height: boxes[at].height,
    };
    return drawing.toDataURL
      ? shape("image", { ...place, href: drawing.toDataURL() })
      : filled(styledCopy(drawing), place, []);
  });
  const ruler = Object.assign(element("canvas").getContext("2d"), { font: KEY_FONT });
  const heading = [...section.querySelectorAll("h2, #tree-numbers, #tree-state")]
    .map((node) => node.textContent)
    .filter(Boolean)
    .join(" · ");
  parts.push(shape("text", { y: 14, fill: INK }, heading));
  let [x, y, width] = [0, bottom - top + KEY_ROW + 4, Math.max(right - left, ruler.measureText(heading).width)];
  for (const entry of section.querySelectorAll(".key > *")) {
    if (!entry.offsetParent || entry.querySelector("input:not(:checked)")) continue;
    const marks = entry.querySelector(":not(.by-tree) > * > svg");
    const words = [...entry.childNodes].map((node) => node.nodeValue ?? "").join("");
    const indent = marks ? marks.width.baseVal.value + 4 : 0;
    const needed = indent + ruler.measureText(words).width;
    if (x && x + needed > width) [x, y] = [0, y + KEY_ROW];
    if (marks) parts.push(filled(styledCopy(marks), { x, y }, []));
    parts.push(shape("text", { x: x + indent, y: y + 11, fill: INK }, words));
    width = Math.max(width, needed);
    x += needed + 14;
  }
  const size = { width: Math.ceil(width + 2 * PICTURE_MARGIN), height: Math.ceil(y + KEY_ROW + 2 * PICTURE_MARGIN) };
  const content = shape(
    "g",
    { transform: `translate(${PICTURE_MARGIN} ${PICTURE_MARGIN})`, "font-family": "sans-serif", "font-size": 12.5 },
    ...parts,
  );
  return shape(
    "svg",
    { ...size, viewBox: `0 0 ${size.width} ${size.height}` },
    shape("rect", { ...size, fill: "white" }),
    content,
  );
}

/** A copy that needs no style sheet. */
function styledCopy(svg) {
  const copy = svg.cloneNode(true);
  const originals = svg.querySelectorAll("*");
  for (const [at, node] of copy.querySelectorAll("*").entries()) {
    const style = getComputedStyle(originals[at]);
    for (const name of PAINT_STYLES)
      node.setAttribute(name, style.getPropertyValue(name).replace("rgba(0, 0, 0, 0)", "none"));
  }
  return copy;
}

/** XML has no way to write most control characters. */
const asXml = (svg) => new XMLSerializer().serializeToString(svg).replace(/[\p{Cc}\p{Cs}]/gu, " ");

async function asPng(svg) {
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(asXml(svg))}` });
  await image.decode();
  const canvas = element("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
