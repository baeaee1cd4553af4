// A tree as _details.py and _points.py packed it. Coordinates are east, north and up from the root, so they stay small.

import { dot, minus, plus, pointAt } from "./numbers.js";

export const [WOOD, LEAF, BUD] = [0, 1, 2];

const models = new Map();

/** A tree's details, or null if the report holds none. */
export function loadModel({ number }) {
  if (!models.has(number)) models.set(number, readModel(number));
  return models.get(number);
}

async function unpacked(id) {
  const packed = document.getElementById(id)?.textContent;
  if (!packed) return null;
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

async function readModel(number) {
  // The browser may still be reading the file. A tree's points come before its model.
  while (document.readyState === "loading" && !document.getElementById(`tree-${number}`)?.nextSibling) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const [model, sample] = await Promise.all([unpacked(`tree-${number}`), unpacked(`points-${number}`)]);
  if (!model) return null;
  model.count = model.radius.length;
  model.sample = sample && { count: sample.count, total: sample.total };
  model.points = Object.fromEntries(
    Object.entries(sample?.moves ?? {}).map(([kind, moves]) => [kind, summed(moves, sample.step)]),
  );
  model.versions = model.versions.map((walk, place) => ({
    ...walked(walk, model, place ? [] : Object.values(model.points)),
    centroid: model.centroids[place],
    isBalanced: place === 1,
  }));
  const { steps, carries, handles } = model.limbs;
  let first = 0;
  model.limbs = steps.map((step, limb) => {
    first += step;
    const handle = plus(
      pointAt(model.versions[0].ends, first),
      handles[limb].map((units) => units * model.step),
    );
    return { first, count: carries[limb], handle };
  });
  return model;
}

function summed(moves, step) {
  const xyz = new Float32Array(3 * moves[0].length);
  for (let axis = 0; axis < 3; axis++) {
    for (let index = 0, at = 0; index < moves[axis].length; index++) {
      at += moves[axis][index];
      xyz[3 * index + axis] = step * at;
    }
  }
  return xyz;
}

/** From a model's coordinates to the input's, in double precision, and back. */
export const inWorld = ({ root, frame }, point) =>
  root.map(
    (value, axis) =>
      value +
      dot(
        point,
        frame.map((row) => row[axis]),
      ),
  );
export const inModel = ({ root, frame }, point) => frame.map((row) => dot(row, minus(point, root)));

/** Each edge's start and end, and the upright cylinder (`pivot`, `width`, `height`) that holds them and the points. */
function walked({ jumps, moves }, { count, step, radius, kind }, clouds) {
  const [starts, ends] = [new Float32Array(3 * count), new Float32Array(3 * count)];
  const [low, high] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (let axis = 0; axis < 3; axis++) {
    for (let edge = 0, at = 0; edge < count; edge++) {
      at += jumps[axis][edge];
      starts[3 * edge + axis] = step * at;
      at += moves[axis][edge];
      ends[3 * edge + axis] = step * at;
      low[axis] = Math.min(low[axis], step * at - radius[edge]);
      high[axis] = Math.max(high[axis], step * at + radius[edge]);
    }
    for (const xyz of clouds) {
      for (let at = axis; at < xyz.length; at += 3) {
        low[axis] = Math.min(low[axis], xyz[at]);
        high[axis] = Math.max(high[axis], xyz[at]);
      }
    }
  }
  const pivot = low.map((value, axis) => (value + high[axis]) / 2);
  const fromAxis = (xyz, at) => Math.sqrt((xyz[at] - pivot[0]) ** 2 + (xyz[at + 1] - pivot[1]) ** 2);
  let reach = Math.hypot(pivot[0], pivot[1]);
  for (let edge = 0; edge < count; edge++) {
    const girth = kind[edge] === WOOD ? radius[edge] : 0.3 * step * Math.hypot(...moves.map((along) => along[edge]));
    reach = Math.max(reach, fromAxis(ends, 3 * edge) + girth);
  }
  for (const xyz of clouds) {
    for (let at = 0; at < xyz.length; at += 3) reach = Math.max(reach, fromAxis(xyz, at));
  }
  return { starts, ends, pivot, width: 2 * reach, height: high[2] - low[2] };
}

/** A statistic at the fraction `back` of the way back along an edge. The shader in shaders.js does the same. */
export function valueAlong(model, edge, back, statistic) {
  const A = Math.atan2(model.aside[edge], model.ahead[edge] + back * (1 + model.growth[edge] * back));
  const mu = Math.sin(A);
  return { A, alpha: Math.min(A, Math.PI - A), M: A > Math.PI / 2 ? 2 - mu : mu, mu }[statistic];
}
