// What lies under the pointer.

import { STATISTICS } from "./columns.js";
import { clamp, pointAt } from "./numbers.js";

const POINTER_REACH = 8; // pixels
const FAINT_HANDICAP = 5; // pixels by which the chosen tree is preferred to its neighbors

/** {member, edge} or {member, point}: the nearest of those that cover a pixel, or else the closest within reach. */
export function hitAt(views, [x, y], reach = POINTER_REACH) {
  let best = null;
  const consider = (layer, what, at, depth, radius) => {
    const off = Math.hypot(x - at[0], y - at[1]);
    if (off > radius + reach) return;
    const miss = Math.max(off - radius, 0) + (layer.isFaint ? FAINT_HANDICAP : 0);
    const nearness = depth + Math.sqrt(Math.max(radius ** 2 - off ** 2, 0));
    if (best && (miss > best.miss || (miss === best.miss && nearness <= best.nearness))) return;
    best = {
      member: layer.member,
      version: layer.part.version,
      [layer.part.xyz ? "point" : "edge"]: what,
      at,
      miss,
      nearness,
    };
  };
  for (const { side, scale, project, segment } of views) {
    for (const layer of side.passes.flat().filter(({ member }) => member)) {
      const { xyz = [], edges = [], model } = layer.part;
      for (let point = 0; point < xyz.length / 3; point++) {
        const at = project(pointAt(xyz, point), layer.offset);
        consider(layer, point, at, at[2], layer.size / 2);
      }
      for (const edge of edges) {
        const [[x0, y0, z0], [x1, y1, z1]] = segment(layer, edge);
        const [dx, dy] = [x1 - x0, y1 - y0];
        const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        consider(layer, edge, [x0 + along * dx, y0 + along * dy], z0 + along * (z1 - z0), scale * model.radius[edge]);
      }
    }
  }
  return best;
}

export function describeHit({ member: { tree, model }, version, edge }, chosen) {
  if (tree !== chosen) return tree.row.tree_id;
  if (edge === undefined) return "Points that the model leaves out";
  const mean = (name) => `${name} ${(version.isBalanced ? 0 : model[name][edge] / 1000).toFixed(3)}`;
  const radius = model.hasRadii ? `, radius ${model.radius[edge]} ${model.unit}` : "";
  return [
    `Branch ${model.branch[edge]}, order ${model.order[edge]}${model.inferred[edge] ? ", inferred" : ""}`,
    `${["Edge", "Leaf", "Bud"][model.kind[edge]]} ${model.id[edge]}${radius}`,
    `Means: ${Object.keys(STATISTICS).map(mean).join(", ")}`,
  ].join("\n");
}
