const LEAN_KEYS = [5, 10, 20, 45, 90]; // in degrees
const MOST_NAMED = 40;

/** The stems from above, colored by a column, with arrows toward their lean. */
class StemMap {
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.trees = trees.filter(({ row }) => isGiven(row.base_x) && isGiven(row.base_y));
    this.ranges = ["base_x", "base_y"].map((name) => rangeOf(this.trees.map(({ row }) => row[name])));
    this.extent = Math.max(...this.ranges.map(([low, high]) => high - low));
    // Models that all stand at one place, such as replicates, are no plot.
    const [lowest] = rangeOf(this.trees.map(({ row }) => row.height));
    this.isShown = this.trees.length > 1 && this.extent > 0.1 * lowest;
    find("#plot").hidden = !this.isShown;
    find("#results").classList.toggle("with-map", this.isShown);
    setOptions(find("#map-color"), numberColumns);
  }

  /** Returns a function that marks the chosen tree. */
  draw(shown, { internal }) {
    if (!this.isShown) return () => {};
    const name = find("#map-color").value || internal.name;
    const format = formatOf(name);
    const [low, high] = rangeOf(this.trees.map(({ row }) => row[name]).filter(isGiven));
    const level = (value) => Math.floor(((data.ramp.length - 1) * (value - low)) / (high - low || 1));
    setChildren(find("#map-ticks"), [format(low), labelOf(name), format(high)].map((text) => element("span", {}, text)));

    const longest = clamp(300 / Math.sqrt(this.trees.length), 12, 44); // in pixels
    const { svg, x, y } = this.drawGround(longest + 6);
    const place = (row) => [x(row.base_x), y(row.base_y)];
    const lean = (row) => (row.root_alpha * 180) / Math.PI;
    const key = LEAN_KEYS.find((degrees) => this.trees.every(({ row }) => lean(row) <= degrees)) ?? 90;
    // By the square root, so that slight leans show beside fallen trees.
    const reach = (degrees) => longest * Math.sqrt(degrees / key);
    for (const { row, number } of this.trees) {
      const [cx, cy] = place(row);
      const azimuth = row.lean_azimuth_deg;
      if (isGiven(azimuth)) svg.append(filled(arrow(cx, cy, reach(lean(row)), azimuth), { "data-lean": number }, []));
      if (row.scan_cut_crown) svg.append(cutMark(cx, cy, this.trees.length > 300 ? 5 : 8));
    }
    if (this.trees.length <= MOST_NAMED) this.drawNames(svg, place);
    setChildren(find("#map-key"), [
      ...[key / 5, key].map((degrees) => keyEntry([arrow(-reach(degrees) / 2, 0, reach(degrees), 90)], `lean of ${degrees}°`, reach(degrees) + 2)),
      this.trees.some(({ row }) => row.scan_cut_crown) ? keyEntry([cutMark(0, 0, 6)], "crown cut by the scan's edge") : "",
    ]);
    return drawTrees(svg, this.trees, shown, {
      place,
      color: (row) => (row[name] === null ? NO_VALUE : `rgb(${data.ramp[level(row[name])]})`),
      describe: (row) => `${name} ${row[name] === null ? "is empty" : format(row[name])}, lean ${lean(row).toFixed(1)}°`,
      onChoose: this.onChoose,
    });
  }

  /** Axes of one scale, which leave `margin` pixels around the stems. */
  drawGround(margin) {
    const box = find("#map");
    const unit = declared.get("base_x").unit;
    const fitted = (vertical) => {
      const { left, right, top, bottom } = plotArea(box, vertical);
      const pixels = [right - left, bottom - top];
      const scale = Math.min(...this.ranges.map(([low, high], axis) => Math.max(pixels[axis] - 2 * margin, 20) / (high - low)));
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

  /** Each stem's name, without the part that all share, on the side away from its arrow. */
  drawNames(svg, place) {
    const parts = this.trees.map(({ row }) => row.tree_id.split(/(?<=[_ /:#-])/));
    const shared = parts[0].findIndex((part, at) => parts.some((own) => own[at] !== part || at === own.length - 1));
    const taken = [];
    this.trees.forEach(({ row }, at) => {
      const name = parts[at].slice(shared).join("").replace(/^(.{13}).{2,}$/u, "$1…");
      const [cx, cy] = place(row);
      const y = cy + (Math.cos((row.lean_azimuth_deg * Math.PI) / 180) > 0 ? 21 : -13);
      if (taken.some(([left, top, size]) => Math.abs(top - y) < 12 && Math.abs(left - cx) < 3.3 * (size + name.length))) return;
      taken.push([cx, y, name.length]);
      svg.append(shape("text", { class: "name", x: cx, y, "text-anchor": "middle" }, name));
    });
  }
}

function arrow(x, y, length, azimuth) {
  const head = Math.min(4, length / 3);
  const d = `M0 0V${-length}m${-0.7 * head} ${head}L0 ${-length}l${0.7 * head} ${head}`;
  return shape("path", { class: "lean", d, transform: `translate(${x} ${y}) rotate(${azimuth})` });
}

const cutMark = (x, y, half) => shape("rect", { class: "cut", x: x - half, y: y - half, width: 2 * half, height: 2 * half });
