import { clamp, dot, plus, pointAt } from "./numbers.js";

export const ORIGIN = [0, 0, 0];

/** A camera without perspective, so that the scale bar holds everywhere. It turns about `focus`, or the scene's middle. */
export class Camera {
  constructor(azimuth = 0, elevation = 0.15) {
    Object.assign(this, { azimuth, elevation, zoom: 1, shift: [0, 0], focus: null });
  }

  turn(sideways, upwards) {
    this.azimuth += sideways;
    this.elevation = clamp(this.elevation + upwards, -Math.PI / 2, Math.PI / 2);
  }

  move(pixels) {
    this.shift = plus(this.shift, pixels);
  }

  /** Zoom about a pixel, given from the middle of the stage. */
  magnify(factor, about = [0, 0]) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 0.2, 100);
    this.shift = this.shift.map((value, axis) => about[axis] + ((value - about[axis]) * this.zoom) / before);
  }

  /** Put a point in the middle, seen across the line from the stem to it. */
  face(point) {
    Object.assign(this, {
      azimuth: Math.atan2(point[0], point[1]) - Math.PI / 2,
      elevation: 0.15,
      zoom: 2,
      shift: [0, 0],
      focus: point,
    });
  }

  /** For each side of a scene, how it maps to the stage. `project` gives pixels right and down, and nearness. */
  views(sides, { clientWidth, clientHeight }) {
    const { azimuth, elevation, zoom, shift } = this;
    const [cos, sin, level, tilt] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
    const turn = [
      [cos, -sin, 0],
      [sin * tilt, cos * tilt, level],
      [-sin * level, -cos * level, tilt],
    ];
    const height = Math.max(...sides.map((side) => side.height * level + Math.max(Math.abs(tilt), 0.15) * side.width));
    const widths = sides.map((side) => Math.max(side.width, 0.4 * side.height));
    const width = widths[0] + (widths[1] ?? 0);
    const scale = zoom * Math.min((0.94 * clientWidth) / width, (clientHeight - 70) / height);
    // The roots stand level with each other.
    const rise = ({ pivot }) => dot(pivot, turn[1]);
    const highest = Math.max(...sides.map(rise));
    return sides.map((side, place) => {
      const pivot = (sides.length === 1 && this.focus) || side.pivot;
      const aside = place ? widths[0] / 2 : (widths[0] - width) / 2;
      const center = [
        clientWidth / 2 + shift[0] + scale * aside,
        clientHeight / 2 + shift[1] + scale * (highest - rise(side)),
      ];
      const project = (point, offset = ORIGIN) => {
        const from = [
          point[0] + offset[0] - pivot[0],
          point[1] + offset[1] - pivot[1],
          point[2] + offset[2] - pivot[2],
        ];
        return [
          center[0] + scale * dot(turn[0], from),
          center[1] - scale * dot(turn[1], from),
          scale * dot(turn[2], from),
        ];
      };
      const segment = ({ part: { version }, offset }, edge) => [
        project(pointAt(version.starts, edge), offset),
        project(pointAt(version.ends, edge), offset),
      ];
      return { side, turn, scale, center, pivot, project, segment };
    });
  }
}
