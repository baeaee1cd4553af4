// A tree as _details.py packed it. Coordinates are east, north and up from the root, so they stay small.

const [WOOD, LEAF, BUD] = [0, 1, 2];

/** The details of the tree in a row, or null if the report holds none. */
async function loadModel(number) {
  const packed = document.getElementById(`tree-${number}`)?.textContent;
  if (!packed) return null;
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const model = await new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
  model.count = model.radius.length;
  model.leaves = model.leaves.points.map((point) => point.map((steps) => steps * model.leaves.step));
  model.versions = model.versions.map((walk, place) => ({
    ...walked(walk, model, place ? [] : model.leaves),
    centroid: model.centroids[place],
    isBalanced: place === 1,
  }));
  return model;
}

/** Each edge's start and end, and the upright cylinder (`pivot`, `width`, `height`) that holds them and the leaves. */
function walked({ jumps, moves }, { count, step, radius, kind }, leaves) {
  const [starts, ends] = [new Float32Array(3 * count), new Float32Array(3 * count)];
  const [low, high] = [[0, 0, 0], [0, 0, 0]];
  for (let axis = 0; axis < 3; axis++) {
    for (let edge = 0, at = 0; edge < count; edge++) {
      starts[3 * edge + axis] = step * (at += jumps[axis][edge]);
      ends[3 * edge + axis] = step * (at += moves[axis][edge]);
      low[axis] = Math.min(low[axis], step * at - radius[edge]);
      high[axis] = Math.max(high[axis], step * at + radius[edge]);
    }
    for (const leaf of leaves) [low[axis], high[axis]] = [Math.min(low[axis], leaf[axis]), Math.max(high[axis], leaf[axis])];
  }
  const pivot = low.map((value, axis) => (value + high[axis]) / 2);
  let reach = Math.hypot(pivot[0], pivot[1]);
  for (let edge = 0; edge < count; edge++) {
    const girth = kind[edge] === WOOD ? radius[edge] : 0.3 * step * Math.hypot(...moves.map((along) => along[edge]));
    reach = Math.max(reach, Math.hypot(ends[3 * edge] - pivot[0], ends[3 * edge + 1] - pivot[1]) + girth);
  }
  for (const [x, y] of leaves) reach = Math.max(reach, Math.hypot(x - pivot[0], y - pivot[1]));
  return { starts, ends, pivot, width: 2 * reach, height: high[2] - low[2] };
}

/** A statistic at the fraction `back` of the way back along an edge. The shader in webgl.js does the same. */
function valueAlong(model, edge, back, statistic) {
  const A = Math.atan2(model.aside[edge], model.ahead[edge] + back * (1 + model.growth[edge] * back));
  const mu = Math.sin(A);
  return { A, alpha: Math.min(A, Math.PI - A), M: A > Math.PI / 2 ? 2 - mu : mu, mu }[statistic];
}
