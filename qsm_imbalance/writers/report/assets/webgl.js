// Draws a scene with WebGL 2: points, and one instance of a tube for each edge.

import { channelsOf, INK, STAGE_COLOR } from "./colors.js";
import { data, STATISTICS } from "./columns.js";
import { BUD, LEAF, WOOD } from "./model.js";
import { minus, pointAt } from "./numbers.js";
import { DOT_PIXELS, DOT_VERTICES, TUBE_PIXELS, TUBE_VERTICES } from "./shaders.js";

const ORGAN_STEPS = Array.from({ length: 13 }, (_, step) => step / 12);
const RINGS = {
  [WOOD]: [
    [-1, 0, 0, 0],
    [-1, 1, 0, 0],
    [0, 1, 0, 0],
    [1, 1, 0, 0],
    [1, 0, 0, 0],
  ],
  [LEAF]: ORGAN_STEPS.map((along) => [
    along,
    0,
    0.002 + 0.28 * Math.sin(Math.PI * along ** 0.75),
    0.01 * (1.01 - along),
  ]),
  [BUD]: ORGAN_STEPS.map((along) => [
    along,
    1 - along,
    ...Array(2).fill(0.22 * Math.abs(Math.sin(Math.PI * along ** 0.8)) ** 0.5),
  ]),
};

export class WebglPainter {
  /** A painter for the canvas, or null where the browser offers no WebGL 2. */
  static on(canvas) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new WebglPainter(gl);
  }

  constructor(gl) {
    this.gl = gl;
    this.tubes = twgl.createProgramInfo(gl, [TUBE_VERTICES, TUBE_PIXELS]);
    this.dots = twgl.createProgramInfo(gl, [DOT_VERTICES, DOT_PIXELS]);
    const src = data.ramp.flatMap((color) => [...color, 255]);
    this.ramp = twgl.createTexture(gl, {
      src,
      width: data.ramp.length,
      height: 1,
      minMag: gl.NEAREST,
      wrap: gl.CLAMP_TO_EDGE,
    });
    this.batches = new Map();
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
  }

  paint(views, coloring) {
    const { gl } = this;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT);
    this.keepOnly(new Set(views.flatMap(({ side }) => side.passes.flat().map(({ part }) => part))));
    for (const view of views) {
      for (const pass of view.side.passes.filter((layers) => layers.length)) {
        gl.clear(gl.DEPTH_BUFFER_BIT);
        for (const layer of pass) this.paintLayer(layer, view, coloring);
      }
    }
    gl.bindVertexArray(null);
  }

  paintLayer({ part, offset, color, fade = 0, size = 0 }, { side, turn, scale, center, pivot }, { statistic, top }) {
    const { gl } = this;
    const { clientWidth: width, clientHeight: height } = gl.canvas;
    const primitive = part.xyz ? gl.POINTS : part.style === "lines" ? gl.LINES : gl.TRIANGLES;
    const program = primitive === gl.TRIANGLES ? this.tubes : this.dots;
    const withAlpha = (hex, alpha) => [...channelsOf(hex).map((channel) => channel / 255), alpha];
    gl.useProgram(program.program);
    twgl.setUniforms(program, {
      turn: [0, 1, 2].flatMap((column) => turn.map((row) => row[column])),
      pivot: minus(pivot, offset),
      toClip: [(2 * scale) / width, (2 * scale) / height, -0.1 / (side.width + side.height)],
      center: [(2 * center[0]) / width - 1, 1 - (2 * center[1]) / height],
      thinnest: (size || 0.9) / 2 / scale,
      size: size * devicePixelRatio,
      tint: withAlpha(color ?? INK, color ? 1 : 0),
      haze: withAlpha(STAGE_COLOR, fade),
      statistic: Object.keys(STATISTICS).map((name) => (name === statistic && !part.version?.isBalanced ? 1 / top : 0)),
      ramp: this.ramp,
    });
    if (!this.batches.has(part)) this.batches.set(part, this.batchesOf(part, program));
    for (const { arrays, count } of this.batches.get(part)) {
      twgl.setBuffersAndAttributes(gl, program, arrays);
      twgl.drawBufferInfo(gl, arrays, primitive, arrays.numElements, 0, count);
    }
  }

  keepOnly(parts) {
    for (const [part, batches] of this.batches) {
      if (parts.has(part)) continue;
      this.batches.delete(part);
      for (const { buffers, arrays } of batches) {
        this.gl.deleteVertexArray(arrays.vertexArrayObject);
        for (const { buffer } of Object.values(buffers.attribs)) this.gl.deleteBuffer(buffer);
        if (buffers.indices) this.gl.deleteBuffer(buffers.indices);
      }
    }
  }

  /** Buffers for the points, or for the edges of each kind. */
  batchesOf(part, program) {
    const batch = (attributes, count) => {
      this.gl.bindVertexArray(null);
      const buffers = twgl.createBufferInfoFromArrays(this.gl, attributes);
      return { buffers, arrays: twgl.createVertexArrayInfo(this.gl, program, buffers), count };
    };
    if (part.xyz) return [batch({ position: { numComponents: 3, data: part.xyz } })];
    if (part.style === "lines") {
      const ends = part.edges.flatMap((edge) => [
        ...pointAt(part.version.starts, edge),
        ...pointAt(part.version.ends, edge),
      ]);
      return [batch({ position: { numComponents: 3, data: new Float32Array(ends) } })];
    }
    const sides = part.style === "coarse" ? 6 : part.model.count > 10000 ? 6 : part.model.count > 500 ? 10 : 24;
    return [WOOD, LEAF, BUD].flatMap((kind) => {
      const edges = part.edges.filter((edge) => part.model.kind[edge] === kind);
      return edges.length
        ? [batch({ ...tubeArrays(RINGS[kind], sides), ...edgeArrays(part, edges) }, edges.length)]
        : [];
    });
  }
}

function edgeArrays({ model, version: { starts, ends } }, edges) {
  const before = (edge) => edge - model.continues[edge];
  const perEdge = (numComponents, values) => {
    const numbers = new Float32Array(numComponents * edges.length);
    for (const [place, edge] of edges.entries()) numbers.set(values(edge), numComponents * place);
    return { numComponents, data: numbers, divisor: 1 };
  };
  return {
    start: perEdge(4, (edge) => [...pointAt(starts, edge), model.radius[edge]]),
    end: perEdge(3, (edge) => pointAt(ends, edge)),
    neck: perEdge(4, (edge) => [
      ...pointAt(model.continues[edge] ? ends : starts, before(edge)),
      model.radius[before(edge)],
    ]),
    neckDirection: perEdge(3, (edge) => minus(pointAt(ends, before(edge)), pointAt(starts, before(edge)))),
    curve: perEdge(3, (edge) => [model.ahead[edge], model.aside[edge], model.growth[edge]]),
  };
}

function tubeArrays(rings, sides) {
  const [ring, around, corners] = [[], [], []];
  rings.forEach((sizes, level) => {
    for (let side = 0; side < sides; side++) {
      ring.push(...sizes);
      around.push(Math.cos((2 * Math.PI * side) / sides), Math.sin((2 * Math.PI * side) / sides));
      const [here, next] = [level * sides + side, level * sides + ((side + 1) % sides)];
      if (level) corners.push(here - sides, next - sides, next, here - sides, next, here);
    }
  });
  return { ring: { numComponents: 4, data: ring }, around: { numComponents: 2, data: around }, indices: corners };
}
