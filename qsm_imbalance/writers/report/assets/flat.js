/** A canvas's 2D context, cleared, in which one unit is a CSS pixel. */
function clearedContext(canvas) {
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.width / devicePixelRatio, canvas.height / devicePixelRatio);
  return context;
}

function strokePath(context, points, color, width) {
  Object.assign(context, { strokeStyle: color, lineWidth: width });
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.stroke();
}

/** Draws the wood as flat strokes, the farthest first, where there is no WebGL. */
class FlatPainter {
  constructor(canvas, ramp) {
    this.canvas = canvas;
    this.colors = ramp.map((color) => `rgb(${color})`);
  }

  setModel(model) {
    this.model = model;
  }

  paint(views, { statistic, top, branch }) {
    const { model, colors } = this;
    const context = clearedContext(this.canvas);
    context.lineCap = "round";
    for (const { version, scale, segment } of views) {
      const segments = model.radius.map((_, edge) => [edge, ...segment(edge)]);
      segments.sort((a, b) => a[1][2] + a[2][2] - b[1][2] - b[2][2]);
      for (const [edge, [x0, y0], [x1, y1]] of segments) {
        const length = Math.hypot(x1 - x0, y1 - y0);
        const pieces = clamp(Math.ceil(length / 4), 1, 40);
        const at = (piece) => [x0 + ((x1 - x0) * piece) / pieces, y0 + ((y1 - y0) * piece) / pieces];
        for (let piece = 0; piece < pieces; piece++) {
          const along = (piece + 0.5) / pieces;
          const value = version.isBalanced ? 0 : valueAlong(model, edge, 1 - along, statistic);
          const color = colors[Math.min(Math.floor((value / top) * colors.length), colors.length - 1)];
          const swell = model.kind[edge] === WOOD ? 0 : 0.35 * length * Math.sin(Math.PI * along ** 0.75) ** 1.3;
          const width = Math.max(2 * scale * model.radius[edge], swell, 0.8);
          strokePath(context, [at(piece), at(piece + 1)], branch === null || model.branch[edge] === branch ? color : "#d3d3d3", width);
        }
      }
    }
  }
}
