// What is drawn over the 3D view: the centroid, names, rings, the scale bar and the compass.

import { ORIGIN } from "./camera.js";
import { GRAY, INK, PICKED_COLOR, RED, STAGE_COLOR } from "./colors.js";
import { clearedContext, strokePath } from "./flat.js";
import { roundNumber } from "./numbers.js";

const MARK_FONT = "12px system-ui, sans-serif";

export function drawMarks(canvas, views, { azimuth, unit, place, pointed }) {
  const context = clearedContext(canvas);
  Object.assign(context, { font: MARK_FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  for (const view of views) {
    if (view.side.centroid) drawCentroid(context, view);
    context.fillStyle = INK;
    if (views.length > 1)
      context.fillText(
        view.side.isBalanced ? "Balanced" : "Original",
        view.center[0],
        context.canvas.clientHeight - 14,
      );
    for (const { text, at, color, isChosen } of view.side.labels) {
      const [x, foot] = view.project(at);
      // Seen from the side, a stem that leaves the view is named where it does.
      const isCut = view.turn[1][2] > 0.9 && foot + 18 > canvas.clientHeight;
      const y = isCut ? canvas.clientHeight - 42 : foot + 12;
      Object.assign(context, {
        font: `bold ${MARK_FONT}`,
        fillStyle: isChosen ? INK : color,
        strokeStyle: STAGE_COLOR,
        lineWidth: 4,
      });
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
      context.font = MARK_FONT;
    }
  }
  if (place) drawRing(context, views[0].project(place), 16, INK, 1.5);
  if (pointed) drawRing(context, pointed, 6, PICKED_COLOR, 2);
  drawScaleAndCompass(context, views[0].scale, unit, azimuth);
}

function drawRing(context, [x, y], radius, color, width) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle: color, lineWidth: width }).stroke();
}

function drawCentroid(context, { side: { centroid }, project }) {
  const foot = project([centroid[0], centroid[1], 0]);
  strokePath(context, [project(ORIGIN), foot], GRAY, 1);
  context.setLineDash([5, 3]);
  strokePath(context, [project(centroid), foot], RED, 1.3);
  context.setLineDash([]);
  drawRing(context, project(centroid), 5, "white", 2);
  Object.assign(context, { fillStyle: RED }).fill();
}

function drawScaleAndCompass(context, scale, unit, azimuth) {
  const { clientWidth: width, clientHeight: height } = context.canvas;
  const length = roundNumber(120 / scale);
  context.fillStyle = INK;
  strokePath(
    context,
    [
      [14, height - 14],
      [14 + length * scale, height - 14],
    ],
    INK,
    2,
  );
  context.fillText(`${length} ${unit || (length === 1 ? "unit" : "units")}`, 14 + (length * scale) / 2, height - 25);
  // The compass is seen from above, with the viewer at its bottom.
  const at = (reach) => [width - 34 - reach * Math.sin(azimuth), height - 34 - reach * Math.cos(azimuth)];
  drawRing(context, at(0), 14, GRAY, 1);
  strokePath(context, [at(0), at(14)], INK, 2);
  context.fillText("N", ...at(23));
}
