import { arrow, emptyChart } from "./charts.js";
import { data, isGiven, trees } from "./columns.js";
import { element, find, setChildren, shape } from "./elements.js";
import { keyEntry } from "./keys.js";
import { counted } from "./numbers.js";

const ROSE_SECTORS = 12;

/** How many trees lean toward each direction. A petal's area, not its length, grows with their number. */
export function drawRose() {
  find("#lean").hidden = !data.lean;
  if (!data.lean) return;
  const width = 360 / ROSE_SECTORS;
  const counts = Array(ROSE_SECTORS).fill(0);
  for (const { row } of trees) {
    if (isGiven(row.lean_azimuth_deg) && row.representative !== false)
      counts[Math.round(row.lean_azimuth_deg / width) % ROSE_SECTORS]++;
  }
  const box = find("#rose");
  const svg = emptyChart(box, "How many trees lean toward each direction");
  const [cx, cy, radius] = [
    box.clientWidth / 2,
    box.clientHeight / 2,
    Math.max(Math.min(box.clientWidth, box.clientHeight) / 2 - 22, 1),
  ];
  const at = (reach, degrees) => [
    cx + reach * Math.sin((degrees * Math.PI) / 180),
    cy - reach * Math.cos((degrees * Math.PI) / 180),
  ];
  const label = ([x, y], words) => shape("text", { x, y: y + 4, "text-anchor": "middle" }, words);
  const most = Math.max(...counts);
  const reachOf = (count) => radius * Math.sqrt(count / most);
  const rings = [...new Set([Math.ceil(most / 4), most])];
  svg.append(
    ...rings.map((count) => shape("circle", { class: "grid", cx, cy, r: reachOf(count) })),
    shape("path", { class: "grid", d: `M${at(radius, 0)}L${at(radius, 180)}M${at(radius, 90)}L${at(radius, 270)}` }),
    ...["N (+y)", "E", "S", "W"].map((name, quarter) => label(at(radius + 12, 90 * quarter), name)),
    ...counts.map((count, sector) => {
      const [reach, from, to] = [reachOf(count), (sector - 0.5) * width, (sector + 0.5) * width];
      const d = `M${cx},${cy}L${at(reach, from)}A${reach},${reach} 0 0 1 ${at(reach, to)}Z`;
      return shape(
        "path",
        { class: "petal", d, "data-count": count },
        shape("title", {}, `${counted(count, "tree")} toward ${sector * width}°`),
      );
    }),
    ...rings.map((count) => label(at(reachOf(count), width * counts.indexOf(Math.min(...counts)) + width / 3), count)),
  );
  const { n: count, mean_deg: azimuth, concentration, rayleigh_p: p } = data.lean;
  if (azimuth !== null) svg.append(arrow(cx, cy, radius * concentration, azimuth, "mean"));
  setChildren(find("#rose-key"), [
    keyEntry([shape("path", { class: "petal", d: "M-7 0L7 -6V6Z" })], `${counted(count, "tree")}, by area`),
    keyEntry(
      [arrow(-10, 0, 20, 90, "mean")],
      azimuth === null ? "no mean direction" : `mean ${azimuth.toFixed(0)}°`,
      24,
    ),
    element("span", {}, `concentration ${concentration.toFixed(2)}`),
    element("span", {}, `Rayleigh's p ${p < 0.001 ? "< 0.001" : `= ${p.toPrecision(2)}`}`),
  ]);
}
