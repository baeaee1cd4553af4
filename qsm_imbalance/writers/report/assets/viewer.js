import { Camera } from "./camera.js";
import { find, setNotice } from "./elements.js";
import { FlatPainter } from "./flat.js";
import { listenToKeys, listenToPointers } from "./gestures.js";
import { drawMarks } from "./marks.js";
import { clamp, minus } from "./numbers.js";
import { hitAt } from "./pointing.js";
import { WebglPainter } from "./webgl.js";

/** The 3D view: paints a scene through a camera, and tells what is clicked. */
export class Viewer {
  constructor({ onClick, onFallback, describe }) {
    Object.assign(this, { stage: find("#stage"), marks: find("#marks"), onClick, describe });
    Object.assign(this, { sides: [], camera: new Camera(), start: [], pointed: null });
    const wood = find("#wood");
    this.painter = WebglPainter.on(wood) ?? new FlatPainter(wood);
    wood.addEventListener("webglcontextlost", () => {
      wood.replaceWith(wood.cloneNode());
      this.painter = new FlatPainter(find("#wood"));
      onFallback();
    });
    new ResizeObserver(() => this.redraw()).observe(this.stage);
    listenToPointers(this);
    listenToKeys(this);
  }

  get isFlat() {
    return this.painter instanceof FlatPainter;
  }

  get views() {
    return this.sides.length ? this.camera.views(this.sides, this.stage) : [];
  }

  /** The look has the `statistic` and `top` of the ramp, the `unit`, and a `place` to ring. */
  show(sides, look) {
    Object.assign(this, { sides, look });
    this.redraw();
  }

  /** Look from an azimuth and elevation, or else from the last that were given. */
  reset(...start) {
    if (start.length) this.start = start;
    this.camera = new Camera(...this.start);
    this.redraw();
  }

  steer(change) {
    change(this.camera);
    this.redraw();
  }

  /** From now on, turn about this point. The picture stays as it is. */
  turnAbout(point) {
    const [view] = this.views;
    if (this.sides.length !== 1) return;
    this.camera.move(minus(view.project(point), view.center));
    this.camera.focus = point;
  }

  redraw() {
    this.hover(null);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.sides.length) return;
      const [width, height] = [this.stage.clientWidth, this.stage.clientHeight].map((size) =>
        Math.round(size * devicePixelRatio),
      );
      for (const canvas of this.stage.querySelectorAll("canvas")) {
        if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      }
      this.painter.paint(this.views, this.look);
      this.paintMarks();
    });
  }

  paintMarks() {
    drawMarks(this.marks, this.views, { ...this.look, azimuth: this.camera.azimuth, pointed: this.pointed });
  }

  click(pixel, reach) {
    this.onClick(hitAt(this.views, pixel, reach));
  }

  hover(pixel) {
    const { stage } = this;
    const hit = pixel && hitAt(this.views, pixel);
    const tooltip = find("#tooltip");
    setNotice(tooltip, hit ? this.describe(hit) : "");
    if (hit) {
      const [x, y] = pixel;
      tooltip.style.left = `${x + 16 + tooltip.offsetWidth < stage.clientWidth ? x + 16 : Math.max(x - 16 - tooltip.offsetWidth, 0)}px`;
      tooltip.style.top = `${clamp(y + 12, 0, stage.clientHeight - tooltip.offsetHeight)}px`;
    }
    const changed = hit || this.pointed;
    this.pointed = hit?.at;
    if (changed && this.sides.length) this.paintMarks();
  }
}
