// Draws the wood with WebGL 2: one instance of a tube for each edge, colored pixel by pixel.

const VERTEX_SHADER = `#version 300 es
in vec4 ring;  // how far along the edge (-1: the end of the edge before), then sizes by radius and by length
in vec2 around;
in vec4 start, end, neck;  // a point, with the radius, the branch, and the radius of the edge before
in vec3 neckDirection, curve;
uniform mat3 turn;
uniform vec3 pivot, toClip;
uniform vec2 center;
uniform float thinnest, branch;
out vec3 normal;
out float back;
flat out vec4 edge;

void main() {
  float size = distance(start.xyz, end.xyz);
  vec3 ahead = size > 0.0 ? (end.xyz - start.xyz) / size : vec3(0, 0, 1);
  vec3 u = abs(ahead.z) < 0.9999 ? normalize(cross(vec3(0, 0, 1), ahead)) : vec3(1, 0, 0);
  vec3 middle = mix(start.xyz, end.xyz, ring.x);
  float radius = start.w;
  if (ring.x < 0.0) {
    vec3 before = length(neckDirection) > 0.0 ? normalize(neckDirection) : ahead;
    u -= dot(u, before) / max(1.0 + dot(ahead, before), 0.1) * (ahead + before);
    ahead = before;
    middle = neck.xyz;
    radius = neck.w;
  }
  vec3 v = cross(ahead, u);
  vec2 reach = ring.y * max(radius, thinnest) + ring.zw * size;
  vec3 point = turn * (middle + reach.x * around.x * u + reach.y * around.y * v - pivot);
  gl_Position = vec4(point * toClip + vec3(center, 0), 1);
  normal = turn * (reach.x > 0.0 ? normalize(reach.y * around.x * u + reach.x * around.y * v) : ahead * sign(ring.x - 0.5));
  back = 1.0 - max(ring.x, 0.0);
  edge = vec4(curve, branch >= 0.0 && end.w != branch);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 normal;
in float back;
flat in vec4 edge;  // ahead, aside, growth, and whether it is faded
uniform vec4 statistic;  // picks one of A, alpha, M and mu, over the top of the scale
uniform sampler2D ramp;
out vec4 color;

void main() {
  float x = clamp(back, 0.0, 1.0), ahead = edge.x + x * (1.0 + edge.z * x);
  float alpha = atan(edge.y, max(abs(ahead), 1e-20)), mu = sin(alpha);
  vec4 values = ahead < 0.0 ? vec4(radians(180.0) - alpha, alpha, 2.0 - mu, mu) : vec4(alpha, alpha, mu, mu);
  vec3 paint = mix(texture(ramp, vec2(dot(values, statistic), 0.5)).rgb, vec3(0.86), 0.9 * edge.w);
  float light = max(dot(normalize(normal), normalize(vec3(-0.35, 0.45, 0.82))), 0.0);
  color = vec4(paint * (0.68 + 0.38 * light) + 0.1 * pow(light, 10.0), 1);
}`;

const ORGAN_STEPS = Array.from({ length: 13 }, (_, step) => step / 12);
const RINGS = {
  [WOOD]: [[-1, 0, 0, 0], [-1, 1, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 0, 0, 0]],
  [LEAF]: ORGAN_STEPS.map((along) => [along, 0, 0.002 + 0.28 * Math.sin(Math.PI * along ** 0.75), 0.01 * (1.01 - along)]),
  [BUD]: ORGAN_STEPS.map((along) => [along, 1 - along, ...Array(2).fill(0.22 * Math.abs(Math.sin(Math.PI * along ** 0.8)) ** 0.5)]),
};

class WebglPainter {
  /** A painter for the canvas, or null where the browser offers no WebGL 2. */
  static on(canvas, ramp) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new WebglPainter(gl, ramp);
  }

  constructor(gl, ramp) {
    this.gl = gl;
    this.program = twgl.createProgramInfo(gl, [VERTEX_SHADER, FRAGMENT_SHADER]);
    const src = ramp.flatMap((color) => [...color, 255]);
    this.ramp = twgl.createTexture(gl, { src, width: ramp.length, height: 1, minMag: gl.NEAREST, wrap: gl.CLAMP_TO_EDGE });
    this.batches = new Map();
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
  }

  setModel(model) {
    for (const { buffers, arrays } of [...this.batches.values()].flat()) {
      this.gl.deleteVertexArray(arrays.vertexArrayObject);
      for (const { buffer } of Object.values(buffers.attribs)) this.gl.deleteBuffer(buffer);
      this.gl.deleteBuffer(buffers.indices);
    }
    this.batches.clear();
    this.model = model;
    this.branches = new Map([...new Set(model.branch)].map((name, place) => [name, place]));
  }

  paint(views, { statistic, top, branch }) {
    const { gl, program } = this;
    const { clientWidth: width, clientHeight: height } = gl.canvas;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.useProgram(program.program);
    for (const { version, turn, scale, center } of views) {
      twgl.setUniforms(program, {
        turn: [0, 1, 2].flatMap((column) => turn.map((row) => row[column])),
        pivot: version.pivot,
        toClip: [(2 * scale) / width, (2 * scale) / height, -1 / (version.width + version.height)],
        center: [(2 * center[0]) / width - 1, 1 - (2 * center[1]) / height],
        thinnest: 0.45 / scale,
        branch: branch === null ? -1 : (this.branches.get(branch) ?? this.branches.size),
        statistic: ["A", "alpha", "M", "mu"].map((name) => (name === statistic && !version.isBalanced ? 1 / top : 0)),
        ramp: this.ramp,
      });
      if (!this.batches.has(version)) this.batches.set(version, [WOOD, LEAF, BUD].flatMap((kind) => this.batchOf(version, kind)));
      for (const { arrays, count } of this.batches.get(version)) {
        twgl.setBuffersAndAttributes(gl, program, arrays);
        twgl.drawBufferInfo(gl, arrays, gl.TRIANGLES, arrays.numElements, 0, count);
      }
    }
    gl.bindVertexArray(null);
  }

  /** The buffers for all edges of one kind; an empty list if there are none. */
  batchOf({ starts, ends }, kind) {
    const { gl, model } = this;
    const edges = [...model.kind.keys()].filter((edge) => model.kind[edge] === kind);
    if (!edges.length) return [];
    const point = (points, edge) => points.subarray(3 * edge, 3 * edge + 3);
    const before = (edge) => edge - model.continues[edge];
    const perEdge = (numComponents, values) => {
      const data = new Float32Array(numComponents * edges.length);
      edges.forEach((edge, place) => data.set(values(edge), numComponents * place));
      return { numComponents, data, divisor: 1 };
    };
    gl.bindVertexArray(null);
    const buffers = twgl.createBufferInfoFromArrays(gl, {
      ...tubeArrays(RINGS[kind], model.count > 10000 ? 6 : model.count > 500 ? 10 : 24),
      start: perEdge(4, (edge) => [...point(starts, edge), model.radius[edge]]),
      end: perEdge(4, (edge) => [...point(ends, edge), this.branches.get(model.branch[edge])]),
      neck: perEdge(4, (edge) => [...point(model.continues[edge] ? ends : starts, before(edge)), model.radius[before(edge)]]),
      neckDirection: perEdge(3, (edge) => point(ends, before(edge)).map((value, axis) => value - starts[3 * before(edge) + axis])),
      curve: perEdge(3, (edge) => [model.ahead[edge], model.aside[edge], model.growth[edge]]),
    });
    return [{ buffers, arrays: twgl.createVertexArrayInfo(gl, this.program, buffers), count: edges.length }];
  }
}

function tubeArrays(rings, sides) {
  const [ring, around, indices] = [[], [], []];
  rings.forEach((sizes, level) => {
    for (let side = 0; side < sides; side++) {
      ring.push(...sizes);
      around.push(Math.cos((2 * Math.PI * side) / sides), Math.sin((2 * Math.PI * side) / sides));
      const [here, next] = [level * sides + side, level * sides + ((side + 1) % sides)];
      if (level) indices.push(here - sides, next - sides, next, here - sides, next, here);
    }
  });
  return { ring: { numComponents: 4, data: ring }, around: { numComponents: 2, data: around }, indices };
}
