// A piece of a tree that can be corrected: `count` edges from `first`, or the left-out points around `point`.
// Its `handle` is the position that names it, in the model's coordinates.

import { inModel, inWorld } from "./model.js";
import { counted, indices, leastBy, minus, plus, pointAt } from "./numbers.js";

const CLUMP_GAP = 0.5; // meters between left-out points that still move together

const holds = (outer, first, count = 1) => outer.first <= first && first + count <= outer.first + outer.count;

export const middleOf = ({ versions: [{ starts, ends }] }, edge) =>
  plus(pointAt(starts, edge), pointAt(ends, edge)).map((sum) => sum / 2);

/** The limb of an edge, with all that it carries; undefined on the stem. Limbs are listed parent first. */
export function limbAt(model, edge) {
  const limb = model.limbs.findLast((each) => holds(each, edge));
  return limb && { kind: "limb", ...limb };
}

/** The next larger piece: for a limb the one that carries it, and for an outer part all from the fork before. */
export function widerThan(model, piece) {
  if (piece.kind === "limb") {
    const limb = model.limbs.findLast((each) => each.count > piece.count && holds(each, piece.first, piece.count));
    return limb && { kind: "limb", ...limb };
  }
  const path = indices(0, piece.first + 1).filter((edge) => edge + model.carries[edge] > piece.first);
  const { ends } = model.versions[0];
  for (let step = path.length - 1; step > 0; step--) {
    const parent = path[step - 1];
    if (model.carries[parent] === model.carries[path[step]] + 1) continue;
    // Within the parent's wood, a position could name either.
    const isClear = (edge) => Math.hypot(...minus(middleOf(model, edge), pointAt(ends, parent))) > model.radius[parent];
    const first = path.slice(step).find(isClear);
    if (first < piece.first) return beyond(model, first);
  }
}

export function beyond(model, edge) {
  return { kind: "beyond", first: edge, count: model.carries[edge], handle: middleOf(model, edge) };
}

export const clumpAt = (model, point) => ({ kind: "points", point, handle: pointAt(model.points["left out"], point) });

export const edgesOf = ({ first, count }) => indices(first, count ?? 0);

/** The left-out points of a piece. */
export function pointsOf(model, { point }) {
  if (point === undefined) return [];
  const xyz = model.points["left out"];
  const found = [point];
  let rest = indices(0, xyz.length / 3).filter((other) => other !== point);
  for (const reached of found) {
    const [x, y, z] = pointAt(xyz, reached);
    const isNear = (other) =>
      (xyz[3 * other] - x) ** 2 + (xyz[3 * other + 1] - y) ** 2 + (xyz[3 * other + 2] - z) ** 2 < CLUMP_GAP ** 2;
    rest = rest.filter((other) => !(isNear(other) && found.push(other)));
  }
  return found;
}

/** The edge or left-out point that is nearest to a position. */
export function nearestPart(model, position) {
  const away = (point) => Math.hypot(...minus(point, position));
  const xyz = model.points["left out"] ?? [];
  const edge = leastBy(indices(0, model.count), (each) => away(middleOf(model, each)));
  const point = leastBy(indices(0, xyz.length / 3), (each) => away(pointAt(xyz, each)));
  return point !== undefined && away(pointAt(xyz, point)) < away(middleOf(model, edge)) ? { point } : { edge };
}

function sizeOf(model, edges) {
  const { starts, ends } = model.versions[0];
  let [length, volume] = [0, 0];
  for (const edge of edges) {
    const own = Math.hypot(...minus(pointAt(ends, edge), pointAt(starts, edge)));
    length += own;
    volume += own * Math.PI * model.radius[edge] ** 2;
  }
  return { length, volume };
}

/** What a piece carries, in words. */
export function describePiece(model, piece) {
  const height = `${piece.handle[2].toFixed(1)} ${model.unit || "units"} up`;
  if (piece.kind === "points") {
    const count = Math.round((pointsOf(model, piece).length * model.sample.total) / model.sample.count);
    return `about ${counted(count, "point")}, ${height}`;
  }
  const { length, volume } = sizeOf(model, edgesOf(piece));
  const share = (100 * model.weightShown * volume) / sizeOf(model, indices(0, model.count)).volume;
  const liters = model.hasRadii && model.unit ? `, ${Number((1000 * volume).toPrecision(2))} liters` : "";
  return `${Number(length.toPrecision(2))} ${model.unit || "units"} of wood${liters}, ${Number(share.toPrecision(2))}% of the tree, ${height}`;
}

/** How near a piece comes to another model's wood. */
export function gapBetween(model, piece, other) {
  const { ends } = other.versions[0];
  const own = [
    ...edgesOf(piece).map((edge) => pointAt(model.versions[0].ends, edge)),
    ...pointsOf(model, piece).map((point) => pointAt(model.points["left out"], point)),
  ];
  let least = Infinity;
  for (let at = 0; at < own.length; at += Math.ceil(own.length / 300)) {
    const [x, y, z] = inModel(other, inWorld(model, own[at]));
    for (let end = 0; end < ends.length; end += 3)
      least = Math.min(least, (ends[end] - x) ** 2 + (ends[end + 1] - y) ** 2 + (ends[end + 2] - z) ** 2);
  }
  return Math.sqrt(least);
}
