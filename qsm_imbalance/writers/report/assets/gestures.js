// Mouse, fingers and keys on the 3D view. One finger turns the tree sideways, and scrolls the page up and down.

import { on } from "./elements.js";
import { minus, plus } from "./numbers.js";

const CLICK_SLACK = 5; // pixels that a click may wander
const PIXELS_PER_RADIAN = 150;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listenToPointers(viewer) {
  const { stage, marks } = viewer;
  const down = new Map();
  let wandered = 0;
  const pixelOf = (event) => [event.offsetX, event.offsetY];
  const fromMiddle = (pixel) => minus(pixel, [stage.clientWidth / 2, stage.clientHeight / 2]);

  marks.addEventListener("pointerdown", (event) => {
    marks.setPointerCapture(event.pointerId);
    down.set(event.pointerId, pixelOf(event));
    wandered = down.size > 1 || event.button ? Infinity : 0;
  });
  marks.addEventListener("pointermove", (event) => {
    const [last, now] = [down.get(event.pointerId), pixelOf(event)];
    if (!last) return viewer.hover(now);
    const move = minus(now, last);
    const other = [...down.values()].find((pixel) => pixel !== last);
    down.set(event.pointerId, now);
    wandered += Math.hypot(...move);
    if (wandered <= CLICK_SLACK) return;
    viewer.steer((camera) => {
      if (other) {
        camera.magnify(
          Math.hypot(...minus(now, other)) / (Math.hypot(...minus(last, other)) || 1),
          fromMiddle(plus(now, other).map((sum) => sum / 2)),
        );
        camera.move(move.map((pixels) => pixels / 2));
      } else if (event.shiftKey || event.buttons > 1) camera.move(move);
      else camera.turn(move[0] / PIXELS_PER_RADIAN, move[1] / PIXELS_PER_RADIAN);
    });
  });
  marks.addEventListener(
    "pointerup",
    (event) => down.has(event.pointerId) && wandered <= CLICK_SLACK && viewer.click(pixelOf(event)),
  );
  marks.addEventListener("lostpointercapture", (event) => down.delete(event.pointerId));
  marks.addEventListener("pointerleave", () => viewer.hover(null));
  marks.addEventListener("contextmenu", (event) => event.preventDefault());
  marks.addEventListener(
    "touchmove",
    (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(),
    { passive: false },
  );
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    viewer.steer((camera) => camera.magnify(Math.exp(-pixels / 500), fromMiddle(pixelOf(event))));
  };
  marks.addEventListener("wheel", onWheel, { passive: false });
}

export function listenToKeys(viewer) {
  const { stage } = viewer;
  const keys = {
    "+": () => viewer.steer((camera) => camera.magnify(1.3)),
    "-": () => viewer.steer((camera) => camera.magnify(1 / 1.3)),
    Home: () => viewer.reset(),
    Enter: () => viewer.click([stage.clientWidth / 2, stage.clientHeight / 2], Infinity),
  };
  stage.addEventListener("keydown", (event) => {
    const way = ARROWS[event.key];
    if (!(way || keys[event.key]) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!way) keys[event.key]();
    else
      viewer.steer((camera) =>
        event.shiftKey ? camera.move(way.map((sign) => 20 * sign)) : camera.turn(0.15 * way[0], 0.15 * way[1]),
      );
  });
  on("#zoom-in", "click", keys["+"]);
  on("#zoom-out", "click", keys["-"]);
  on("#reset", "click", keys.Home);
  on("#from-above", "click", () =>
    viewer.steer((camera) => Object.assign(camera, { azimuth: 0, elevation: Math.PI / 2 })),
  );
}
