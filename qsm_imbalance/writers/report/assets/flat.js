import { channelsOf, rampAt, STAGE_COLOR } from "./colors.js";
import { valueAlong, WOOD } from "./model.js";
import { clamp, pointAt } from "./numbers.js";

/** A canvas's 2D context, cleared, in which one unit is a CSS pixel. */
export function clearedContext(canvas) {
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.width / devicePixelRatio, canvas.height / devicePixelRatio);
  return context;
}

export function strokePath(context, points, color, width) {
  Object.assign(context, { strokeStyle: color, lineWidth: width });
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.stroke();
}

const MOST_FLAT_DOTS = 60000; // of a pass; more would not turn smoothly

/** Draws a scene as flat strokes, the farthest first, where there is no WebGL. */
export class FlatPainter {
  constructor(canvas) {
    this.canvas = canvas;
  }

  paint(views, coloring) {
    const context = clearedContext(this.canvas);
    context.lineCap = "round";
    for (const view of views) {
      for (const pass of view.side.passes) {
        const dots = pass.filter(({ part }) => part.xyz);
        const stride = Math.ceil(dots.reduce((sum, { part }) => sum + part.xyz.length / 3, 0) / MOST_FLAT_DOTS);
        for (const layer of dots) paintDots(context, layer, view, stride);
        const strokes = pass.flatMap((layer) =>
          (layer.part.edges ?? []).map((edge) => ({ layer, edge, ends: view.segment(layer, edge) })),
        );
        const nearness = ({ ends }) => ends[0][2] + ends[1][2];
        for (const stroke of strokes.sort((a, b) => nearness(a) - nearness(b)))
          paintEdge(context, stroke, view, coloring);
      }
    }
  }
}

const faded = (channels, fade = 0) =>
  `rgb(${channelsOf(STAGE_COLOR).map((haze, at) => channels[at] + fade * (haze - channels[at]))})`;

function paintDots(context, { part, offset, color, fade, size }, { project }, stride) {
  context.fillStyle = faded(channelsOf(color), fade);
  for (let index = 0; index < part.xyz.length / 3; index += stride) {
    const [x, y] = project(pointAt(part.xyz, index), offset);
    context.fillRect(x - size / 2, y - size / 2, size, size);
  }
}

function paintEdge(context, { layer, edge, ends: [[x0, y0], [x1, y1]] }, { scale }, { statistic, top }) {
  const { model, version } = layer.part;
  const length = Math.hypot(x1 - x0, y1 - y0);
  const pieces = clamp(Math.ceil(length / 4), 1, 40);
  const at = (piece) => [x0 + ((x1 - x0) * piece) / pieces, y0 + ((y1 - y0) * piece) / pieces];
  for (let piece = 0; piece < pieces; piece++) {
    const along = (piece + 0.5) / pieces;
    const value = version.isBalanced ? 0 : valueAlong(model, edge, 1 - along, statistic);
    const swell = model.kind[edge] === WOOD ? 0 : 0.35 * length * Math.sin(Math.PI * along ** 0.75) ** 1.3;
    const width = Math.max(2 * scale * model.radius[edge], swell, layer.size ?? 0.8);
    strokePath(
      context,
      [at(piece), at(piece + 1)],
      faded(layer.color ? channelsOf(layer.color) : rampAt(value / top), layer.fade),
      width,
    );
  }
}
