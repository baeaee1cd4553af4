// Each color has one meaning. Those of points and marks are not on the ramp.

import { data } from "./columns.js";
import { clamp } from "./numbers.js";

export const INK = "#1d252b";
export const GRAY = "#9aa5ad";
export const RED = "#d1342b";
export const STAGE_COLOR = "#f5f7f8";
export const PICKED_COLOR = "#ff8c00";
export const DROPPED_COLOR = "#d5dade";
export const INFERRED_COLOR = "#f07fc8";
export const POINT_COLORS = { wood: "#a08a70", foliage: "#a9c791", "left out": RED };
export const GRADE_COLORS = ["#0072b2", "#e69f00", "#c0392b"];
export const GROUP_COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]; // Okabe and Ito
export const TREE_COLORS = [
  "#1f6fb5",
  "#c99700",
  "#1b9e77",
  "#8e5bb5",
  "#8c510a",
  "#19b3d1",
  "#7a9a01",
  "#a8325e",
  "#4d5a66",
];

/** Red, green and blue, from 0 to 255. */
export const channelsOf = (color) => [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));

/** The ramp's channels at a fraction of its length. */
export const rampAt = (fraction) => data.ramp[clamp(Math.floor(fraction * data.ramp.length), 0, data.ramp.length - 1)];
