// What the 3D view draws. A scene is a list of sides, which stand next to each other. A side has the upright
// cylinder that frames it (`pivot`, `width`, `height`), its `labels`, and `passes`: lists of layers, each list
// drawn over the last. A layer is a `part` (points, or a model's edges) with an `offset` and a look.
// A member is a tree in the scene: {tree, model, offset}.

import { DROPPED_COLOR, GRAY, INFERRED_COLOR, INK, PICKED_COLOR, POINT_COLORS } from "./colors.js";
import { isGiven, shortNames, trees } from "./columns.js";
import { corrections } from "./corrections.js";
import { edgesOf, pointsOf } from "./limbs.js";
import { indices, plus, pointAt, rangeOf } from "./numbers.js";
import { colorOf, MOST_NAMED } from "./stand.js";

const NEIGHBOR_FADE = 0.68;
const INFERRED_FADE = 0.55;
const BRANCH_FADE = 0.6;
const NEIGHBOR_EDGES = 8000; // of each neighbor, the thickest
const PLOT_EDGES = 100000; // of all trees together
const TUBE_SHARE = 0.06; // of those edges; the others are lines, which cost little even without a graphics card
const PLOT_POINTS = 500000;

const knownParts = new WeakMap();

/** A painter uploads each part once, so equal parts must be the same object. */
function cachedPart(model, key, make) {
  if (!knownParts.has(model)) knownParts.set(model, new Map());
  const known = knownParts.get(model);
  if (!known.has(key)) known.set(key, make());
  return known.get(key);
}

/** A tree in one color: its thickest edges, with the inferred ones paler. */
function sketchLayers(member, most, look) {
  const { model } = member;
  return (model.inferred.includes(1) ? [0, 1] : [0]).flatMap((inferred) => {
    const parts = cachedPart(model, `thickest ${most} ${inferred}`, () => {
      const thickest = indices(0, model.count)
        .sort((a, b) => model.radius[b] - model.radius[a])
        .slice(0, most);
      const tubes = Math.ceil(TUBE_SHARE * most);
      return [thickest.slice(0, tubes), thickest.slice(tubes)]
        .map((some, place) => ({
          model,
          version: model.versions[0],
          edges: some.filter((edge) => model.inferred[edge] === inferred),
          style: ["coarse", "lines"][place],
        }))
        .filter(({ edges }) => edges.length);
    });
    return parts.map((part) => ({
      ...look,
      member,
      part,
      fade: look.fade + inferred * INFERRED_FADE * (1 - look.fade),
    }));
  });
}

function somePoints(model, kind, stride = 1) {
  return cachedPart(model, `${kind} ${stride}`, () => {
    const all = model.points[kind];
    const xyz = new Float32Array(3 * Math.ceil(all.length / 3 / stride));
    for (let at = 0; at < xyz.length; at++) xyz[at] = all[(at - (at % 3)) * stride + (at % 3)];
    return { xyz };
  });
}

export const pointKinds = (model) => Object.keys(model.points).filter((kind) => model.points[kind].length);

function labelOfMember({ tree, offset }, isChosen) {
  return { text: shortNames[tree.number], at: offset, color: colorOf(tree), isChosen };
}

/** The color that a tree takes on: that of the tree that it was merged into, or gray if it was dropped. */
function correctedColor(tree) {
  const merge = corrections.find("merge_trees", tree);
  return corrections.find("drop_tree", tree) ? GRAY : colorOf(merge ? trees[merge.to] : tree);
}

/** A piece drawn over its tree in one color. */
function pieceLayer(member, piece, color) {
  const { model, offset } = member;
  const part = cachedPart(model, JSON.stringify(piece), () =>
    piece.kind === "points"
      ? { xyz: Float32Array.from(pointsOf(model, piece).flatMap((point) => pointAt(model.points["left out"], point))) }
      : { model, version: model.versions[0], edges: edgesOf(piece) },
  );
  return { part, offset, color, size: part.xyz ? 4.5 : 3 };
}

/** Pieces that were given away have their new tree's color, and those that were dropped are pale. */
function correctedLayers(member) {
  const own = corrections.made.filter(({ tree, piece }) => piece && tree === member.tree.number);
  return own.map(({ piece, to }) => [
    pieceLayer(member, piece, isGiven(to) ? correctedColor(trees[to]) : DROPPED_COLOR),
  ]);
}

function woodLayers(member, version, { branch, hidden }) {
  const { model, offset } = member;
  const styleOf = (edge) => {
    if (branch !== null && model.branch[edge] !== branch) return "faded";
    return model.inferred[edge] && !hidden.has("inferred") ? "inferred" : "plain";
  };
  const styles = { plain: {}, inferred: { color: INFERRED_COLOR }, faded: { color: GRAY, fade: BRANCH_FADE } };
  return Object.entries(styles).map(([name, style]) => {
    const key = JSON.stringify([name, branch, hidden.has("inferred"), version.isBalanced]);
    const part = cachedPart(model, key, () => ({
      model,
      version,
      edges: indices(0, model.count).filter((edge) => styleOf(edge) === name),
    }));
    return { part, offset, member, ...style };
  });
}

/** The chosen tree over its points, among its neighbors, and perhaps beside its balanced version. */
export function treeScene(chosen, neighbors, look) {
  const { model, offset } = chosen;
  const { hidden, pick } = look;
  const around = look.balanced || hidden.has("neighbors") ? [] : neighbors;
  const backdrop = around.flatMap((member) => {
    const faint = {
      offset: member.offset,
      color: correctedColor(member.tree),
      fade: member.tree === look.lit ? 0 : NEIGHBOR_FADE,
    };
    const kinds = pointKinds(member.model).filter((kind) => !hidden.has(kind));
    return [
      ...sketchLayers(member, NEIGHBOR_EDGES, { ...faint, isFaint: true }),
      ...kinds.map((kind) => ({ ...faint, part: somePoints(member.model, kind), size: 1 })),
    ];
  });
  const points = (kind, style) =>
    pointKinds(model).includes(kind) && !hidden.has(kind)
      ? [{ part: somePoints(model, kind), offset, color: POINT_COLORS[kind], ...style }]
      : [];
  const [original, balanced] = model.versions;
  const passes = [
    backdrop,
    [...points("foliage", { size: 2 }), ...points("wood", { size: 2 })],
    [
      ...(hidden.has("model") ? [] : woodLayers(chosen, original, look)),
      ...points("left out", { size: 3, member: chosen }),
    ],
    ...[...around, chosen].flatMap(correctedLayers),
    pick?.piece ? [pieceLayer(pick.member, pick.piece, PICKED_COLOR)] : [],
  ];
  const sides = [{ ...original, passes, labels: around.map((member) => labelOfMember(member, false)) }];
  return look.balanced ? [...sides, { ...balanced, passes: [woodLayers(chosen, balanced, look)], labels: [] }] : sides;
}

/** All trees of a stand, each in its own color. */
export function plotScene(members, chosen, { hidden }) {
  const stride = Math.ceil(members.reduce((sum, { model }) => sum + (model.sample?.count ?? 0), 1) / PLOT_POINTS);
  const layers = members.flatMap((member) => {
    const { tree, model, offset } = member;
    const look = { offset, color: tree === chosen ? INK : correctedColor(tree) };
    const kinds = pointKinds(model).filter((kind) => !hidden.has(kind));
    return [
      ...(hidden.has("model")
        ? []
        : sketchLayers(member, Math.ceil(PLOT_EDGES / members.length), { ...look, fade: 0 })),
      ...kinds.map((kind) => ({ ...look, part: somePoints(model, kind, stride), size: 1.5, fade: 0.35 })),
    ];
  });
  const frames = members.map(({ model, offset }) => ({
    ...model.versions[0],
    pivot: plus(model.versions[0].pivot, offset),
  }));
  const ranges = [0, 1, 2].map((axis) =>
    rangeOf(
      frames.flatMap(({ pivot, width, height }) =>
        [-0.5, 0.5].map((half) => pivot[axis] + half * (axis === 2 ? height : width)),
      ),
    ),
  );
  const pivot = ranges.map(([low, high]) => (low + high) / 2);
  const width = rangeOf(
    frames.map((frame) => frame.width + 2 * Math.hypot(frame.pivot[0] - pivot[0], frame.pivot[1] - pivot[1])),
  )[1];
  const named = members.filter(({ tree }) => tree === chosen || members.length <= MOST_NAMED);
  const labels = named.map((member) => labelOfMember(member, member.tree === chosen));
  return [
    {
      pivot,
      width,
      height: ranges[2][1] - ranges[2][0],
      passes: [layers, ...members.flatMap(correctedLayers)],
      labels,
    },
  ];
}
