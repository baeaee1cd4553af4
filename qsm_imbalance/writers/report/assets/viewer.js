const [INK, GRAY, RED] = ["#1d252b", "#9aa5ad", "#d1342b"];
const FOLIAGE = "#a3b88c"; // paler than any color of the ramp

/** The 3D view: a camera without perspective, so that the scale bar holds everywhere, and the marks over the wood. */
class Viewer {
  constructor(ramp, { onFallback }) {
    Object.assign(this, { stage: find("#stage"), marks: find("#marks"), model: null, pointed: null });
    this.look = { statistic: "A", top: 1, branch: null, balanced: false, leaves: true };
    const wood = find("#wood");
    this.painter = WebglPainter.on(wood, ramp) ?? new FlatPainter(wood, ramp);
    wood.addEventListener("webglcontextlost", () => {
      wood.replaceWith(wood.cloneNode());
      this.painter = new FlatPainter(find("#wood"), ramp);
      if (this.model) this.painter.setModel(this.model);
      this.change({});
      onFallback();
    });
    new ResizeObserver(() => this.change({})).observe(this.stage);
    this.listen();
  }

  get isFlat() {
    return this.painter instanceof FlatPainter;
  }

  show(model) {
    this.model = model;
    if (model) this.painter.setModel(model);
    this.look.branch = null;
    this.reset();
  }

  reset() {
    this.camera = { azimuth: ((this.model?.azimuth ?? 0) * Math.PI) / 180, elevation: 0.15, zoom: 1, shift: [0, 0] };
    this.change({});
  }

  /** Change what is shown, and draw it at the next frame. */
  change(look) {
    Object.assign(this.look, look);
    this.pointAt(null);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.model) return;
      const [width, height] = [this.stage.clientWidth, this.stage.clientHeight].map((size) => Math.round(size * devicePixelRatio));
      for (const canvas of this.stage.querySelectorAll("canvas")) {
        if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      }
      this.drawLeaves();
      this.painter.paint(this.views(), this.look);
      this.drawMarks();
    });
  }

  turn(sideways, upwards) {
    this.camera.azimuth += sideways;
    this.camera.elevation = clamp(this.camera.elevation + upwards, -Math.PI / 2, Math.PI / 2);
    this.change({});
  }

  /** Zoom about a point, given from the middle of the stage. */
  zoom(factor, about = [0, 0]) {
    const { zoom, shift } = this.camera;
    this.camera.zoom = clamp(zoom * factor, 0.4, 100);
    this.camera.shift = shift.map((value, axis) => about[axis] + ((value - about[axis]) * this.camera.zoom) / zoom);
    this.change({});
  }

  listen() {
    const { stage, marks } = this;
    let last = null;
    marks.addEventListener("pointerdown", (event) => {
      if (!event.isPrimary) return;
      marks.setPointerCapture(event.pointerId);
      last = event;
      this.pointAt([event.offsetX, event.offsetY]);
    });
    marks.addEventListener("lostpointercapture", () => (last = null));
    marks.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.pointAt(null));
    marks.addEventListener("contextmenu", (event) => event.preventDefault());
    marks.addEventListener("pointermove", (event) => {
      if (!event.isPrimary) return;
      if (!last) return this.pointAt([event.offsetX, event.offsetY]);
      const move = [event.clientX - last.clientX, event.clientY - last.clientY];
      last = event;
      if (!event.shiftKey && event.buttons === 1) return this.turn(move[0] / 150, move[1] / 150);
      this.camera.shift = this.camera.shift.map((value, axis) => value + move[axis]);
      this.change({});
    });
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-pixels / 500), [event.offsetX - stage.clientWidth / 2, event.offsetY - stage.clientHeight / 2]);
    };
    marks.addEventListener("wheel", onWheel, { passive: false });
    const keys = {
      ArrowLeft: () => this.turn(-0.15, 0),
      ArrowRight: () => this.turn(0.15, 0),
      ArrowUp: () => this.turn(0, -0.15),
      ArrowDown: () => this.turn(0, 0.15),
      "+": () => this.zoom(1.3),
      "-": () => this.zoom(1 / 1.3),
      Home: () => this.reset(),
    };
    stage.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    find("#zoom-in").addEventListener("click", keys["+"]);
    find("#zoom-out").addEventListener("click", keys["-"]);
    find("#reset").addEventListener("click", keys.Home);
  }

  /** For each version shown, how it maps to the stage. `project` gives pixels right and down, and nearness. */
  views() {
    const { azimuth, elevation, zoom, shift } = this.camera;
    const [cos, sin, level, tilt] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
    const turn = [[cos, -sin, 0], [sin * tilt, cos * tilt, level], [-sin * level, -cos * level, tilt]];
    const versions = this.model.versions.slice(0, this.look.balanced ? 2 : 1);
    const { clientWidth, clientHeight } = this.stage;
    const height = Math.max(...versions.map((version) => version.height + 0.15 * version.width));
    const widths = versions.map((version) => Math.max(version.width, 0.4 * height));
    const width = widths[0] + (widths[1] ?? 0);
    const scale = zoom * Math.min((0.94 * clientWidth) / width, (clientHeight - 50) / height);
    // The roots stand level with each other.
    const rise = ({ pivot }) => pivot.reduce((sum, value, axis) => sum + value * turn[1][axis], 0);
    const highest = Math.max(...versions.map(rise));
    return versions.map((version, place) => {
      const { pivot, starts, ends } = version;
      const aside = place ? widths[0] / 2 : (widths[0] - width) / 2;
      const center = [clientWidth / 2 + shift[0] + scale * aside, clientHeight / 2 + shift[1] + scale * (highest - rise(version))];
      const along = (row, x, y, z) => scale * (row[0] * (x - pivot[0]) + row[1] * (y - pivot[1]) + row[2] * (z - pivot[2]));
      const project = (x, y, z) => [center[0] + along(turn[0], x, y, z), center[1] - along(turn[1], x, y, z), along(turn[2], x, y, z)];
      const point = (points, edge) => project(points[3 * edge], points[3 * edge + 1], points[3 * edge + 2]);
      return { version, turn, scale, center, project, segment: (edge) => [point(starts, edge), point(ends, edge)] };
    });
  }

  /** Behind the wood, so that they never hide its colors. */
  drawLeaves() {
    const context = clearedContext(find("#foliage"));
    const [{ project }] = this.views();
    context.fillStyle = FOLIAGE;
    for (const leaf of this.look.leaves ? this.model.leaves : []) {
      const [x, y] = project(...leaf);
      context.fillRect(x - 1, y - 1, 2, 2);
    }
  }

  drawMarks() {
    const context = clearedContext(this.marks);
    Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    const views = this.views();
    const dot = ([x, y], radius, color) => {
      context.fillStyle = color;
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    };
    for (const { version, project, center } of views) {
      const [x, y, z] = version.centroid;
      strokePath(context, [project(0, 0, 0), project(x, y, 0)], GRAY, 1);
      context.setLineDash([5, 3]);
      strokePath(context, [project(x, y, z), project(x, y, 0)], RED, 1.3);
      context.setLineDash([]);
      dot(project(x, y, z), 6, "white");
      dot(project(x, y, z), 4.5, RED);
      context.fillStyle = INK;
      if (views.length > 1) context.fillText(version.isBalanced ? "Balanced" : "Original", center[0], 14);
    }
    if (this.pointed) {
      const [x, y] = this.pointed;
      context.beginPath();
      context.arc(x, y, 6, 0, 2 * Math.PI);
      Object.assign(context, { strokeStyle: "#ff7a1a", lineWidth: 2 }).stroke();
    }
    this.drawScaleAndCompass(context, views[0]);
  }

  drawScaleAndCompass(context, { scale }) {
    const { clientWidth: width, clientHeight: height } = this.stage;
    const length = roundNumber(120 / scale);
    context.fillStyle = INK;
    strokePath(context, [[14, height - 14], [14 + length * scale, height - 14]], INK, 2);
    context.fillText(`${length} ${this.model.unit || (length === 1 ? "unit" : "units")}`, 14 + (length * scale) / 2, height - 25);
    // The compass is seen from above, with the viewer at its bottom.
    const { azimuth } = this.camera;
    const at = (reach) => [width - 34 - reach * Math.sin(azimuth), height - 34 - reach * Math.cos(azimuth)];
    context.beginPath();
    context.arc(...at(0), 14, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: GRAY, lineWidth: 1 }).stroke();
    strokePath(context, [at(0), at(14)], INK, 2);
    context.fillText("N", ...at(23));
  }

  /** The edge under a pixel: the nearest of those that cover it, or else the closest within reach. */
  edgeAt([x, y]) {
    let best = null;
    for (const { version, scale, segment } of this.views()) {
      for (let edge = 0; edge < this.model.count; edge++) {
        const [[x0, y0, z0], [x1, y1, z1]] = segment(edge);
        const [dx, dy] = [x1 - x0, y1 - y0];
        const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const at = [x0 + along * dx, y0 + along * dy];
        const off = Math.hypot(x - at[0], y - at[1]);
        const radius = scale * this.model.radius[edge];
        if (off > radius + 8) continue;
        const miss = Math.max(off - radius, 0);
        const nearness = z0 + along * (z1 - z0) + Math.sqrt(Math.max(radius ** 2 - off ** 2, 0));
        if (!best || miss < best.miss || (miss === best.miss && nearness > best.nearness)) best = { version, edge, at, miss, nearness };
      }
    }
    return best;
  }

  pointAt(pixel) {
    const { model, stage } = this;
    const hit = pixel && model && this.edgeAt(pixel);
    const tooltip = find("#tooltip");
    setNotice(tooltip, hit ? describeEdge(model, hit) : "");
    if (hit) {
      const [x, y] = pixel;
      tooltip.style.left = `${x + 16 + tooltip.offsetWidth < stage.clientWidth ? x + 16 : Math.max(x - 16 - tooltip.offsetWidth, 0)}px`;
      tooltip.style.top = `${clamp(y + 12, 0, stage.clientHeight - tooltip.offsetHeight)}px`;
    }
    const changed = hit || this.pointed;
    this.pointed = hit?.at;
    if (changed && model) this.drawMarks();
  }
}

function describeEdge(model, { version, edge }) {
  const mean = (name) => `${name} ${(version.isBalanced ? 0 : model[name][edge] / 1000).toFixed(3)}`;
  const radius = model.hasRadii ? `, radius ${model.radius[edge]} ${model.unit}` : "";
  return [
    `Branch ${model.branch[edge]}, order ${model.order[edge]}`,
    `${["Edge", "Leaf", "Bud"][model.kind[edge]]} ${model.id[edge]}${radius}`,
    `Means: ${["A", "alpha", "M", "mu"].map(mean).join(", ")}`,
  ].join("\n");
}
