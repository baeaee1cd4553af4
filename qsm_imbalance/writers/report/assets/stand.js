// Where the trees stand, which are neighbors, and the color that tells each from those around it.

import { TREE_COLORS } from "./colors.js";
import { data, isGiven, trees } from "./columns.js";
import { leastBy, plus, rangeOf } from "./numbers.js";

export const MOST_NAMED = 40; // trees in a view; more names would hide them
const MOST_NEIGHBORS = 8;
const FEWEST_NEIGHBORS = 3;
const ONE_PLACE = 0.01; // of a tree's height: models that stand closer are of one tree

export const baseOf = ({ row }) => [row.base_x, row.base_y, row.base_z];
export const crownOf = (tree) => (data.crowns[tree.number] ?? []).map((corner) => plus(corner, baseOf(tree)));
export const hasModel = ({ number }) => data.crowns[number] !== null;
const spacing = (a, b) => Math.hypot(a.row.base_x - b.row.base_x, a.row.base_y - b.row.base_y);
const crownReach = ({ number }) => Math.max(0, ...data.crowns[number].map((corner) => Math.hypot(...corner)));

export const placedTrees = trees.filter((tree) => baseOf(tree).every(isGiven));

/** Models that all stand at one place, such as replicates, are no plot. */
function areSpread(some) {
  const extent = Math.max(
    ...[0, 1].map((axis) => rangeOf(some.map((tree) => baseOf(tree)[axis]))).map(([low, high]) => high - low),
  );
  return some.length > 1 && extent > 0.1 * rangeOf(some.map(({ row }) => row.height))[0];
}

export const isPlot = areSpread(placedTrees);

/** Only between the trees of one scan can points change hands. */
export const areOfOneScan = (a, b) => a.row.route === "scan" && b.row.route === "scan" && a.row.source === b.row.source;

/** The trees that can be drawn with this one. Two scanned plots may share their coordinates, so each stays alone. */
export function standOf(tree) {
  const drawn = placedTrees.filter(hasModel);
  const ofScan = drawn.filter((other) => areOfOneScan(tree, other));
  return ofScan.length > 1 ? ofScan : areSpread(drawn) && drawn.includes(tree) ? drawn : [];
}

/** The nearest trees, and further ones whose crowns may touch this one's. */
export function neighborsOf(tree) {
  const isOther = (other) =>
    other !== tree && (areOfOneScan(tree, other) || spacing(tree, other) > ONE_PLACE * tree.row.height);
  const nearest = (hasModel(tree) ? standOf(tree) : [])
    .filter(isOther)
    .sort((a, b) => spacing(tree, a) - spacing(tree, b));
  const mayTouch = (other) => spacing(tree, other) < crownReach(tree) + crownReach(other);
  return nearest.filter((other, rank) => rank < FEWEST_NEIGHBORS || mayTouch(other)).slice(0, MOST_NEIGHBORS);
}

/** Each tree in turn takes the color whose nearest holder is farthest away. */
const treeColors = new Map();

export function colorOf(tree) {
  if (!treeColors.size) {
    const holders = new Map(TREE_COLORS.map((color) => [color, []]));
    for (const each of placedTrees) {
      const nearest = (color) =>
        holders
          .get(color)
          .slice(-300)
          .reduce((least, other) => Math.min(least, spacing(each, other)), Infinity);
      treeColors.set(
        each,
        leastBy(TREE_COLORS, (color) => -nearest(color)),
      );
      holders.get(treeColors.get(each)).push(each);
    }
  }
  return treeColors.get(tree) ?? TREE_COLORS[0];
}
