import { axisFromZero, drawAxes } from "./charts.js";
import { element, find, setChildren, shape } from "./elements.js";
import { withUnit } from "./numbers.js";

const PROFILE_NAMES = {
  height: "Height",
  path_from_root: "Path from the root",
  path_to_tip: "Path to the nearest tip",
};

export function drawProfiles({ profiles, unit }, statistic) {
  const axes = Object.keys(PROFILE_NAMES);
  const boxes = axes.map(() => element("div", { class: "chart" }));
  setChildren(find("#profiles"), boxes);
  const values = axisFromZero(
    withUnit(statistic.name, statistic.unit),
    axes.flatMap((axis) => profiles[axis][statistic.name]),
  );
  axes.forEach((axis, place) => {
    const [first, last] = profiles[axis].range;
    const [low, high] = [Math.min(first, 0), Math.max(last, 0)];
    const { svg, x, y } = drawAxes(boxes[place], values, {
      name: withUnit(PROFILE_NAMES[axis], unit),
      low,
      high: high > low ? high : 1,
    });
    const averages = profiles[axis][statistic.name];
    const points = averages.map(
      (value, step) => `${x(value)},${y(first + ((last - first) * step) / (averages.length - 1))}`,
    );
    svg.append(shape("polyline", { class: "curve", points: points.join(" ") }));
  });
}
