import { ORIGIN } from "./camera.js";
import { INFERRED_COLOR, POINT_COLORS } from "./colors.js";
import { data } from "./columns.js";
import { element, find, on, setChildren, setNotice } from "./elements.js";
import { colorBar, swatch } from "./keys.js";
import { nearestPart } from "./limbs.js";
import { inModel, loadModel } from "./model.js";
import { leastBy, plus, withUnit } from "./numbers.js";
import { pickOf, showPick } from "./pick.js";
import { describeHit } from "./pointing.js";
import { plotScene, pointKinds, treeScene } from "./scene.js";
import { neighborsOf, standOf } from "./stand.js";
import { Viewer } from "./viewer.js";

const RAMP_TOPS = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75];
const PLOT_ELEVATION = 0.5;
const LAYER_NAMES = {
  model: ["Model", "#31688e"],
  inferred: ["Inferred wood", INFERRED_COLOR],
  wood: ["Wood points", POINT_COLORS.wood],
  foliage: ["Foliage", POINT_COLORS.foliage],
  "left out": ["Left out", POINT_COLORS["left out"]],
  neighbors: ["Neighbors", "#b5cce3"],
};

/** Decides what the 3D view shows: which trees, which layers, in what colors, and what is picked. */
export class TreeView {
  constructor({ onChoose, onFallback }) {
    Object.assign(this, {
      onChoose,
      chosen: null,
      neighbors: [],
      plot: null,
      pick: null,
      place: null,
      branch: null,
      hidden: new Set(),
    });
    this.viewer = new Viewer({
      onClick: (hit) => this.onClick(hit),
      describe: (hit) => describeHit(hit, this.plot ? null : this.tree),
      onFallback,
    });
    this.switches = Object.entries(LAYER_NAMES).map(([name, [words, color]]) => {
      const box = element("input", { type: "checkbox", checked: "", autocomplete: "off", "data-layer": name });
      box.addEventListener("change", () => {
        this.hidden[box.checked ? "delete" : "add"](name);
        this.draw();
      });
      return [name, element("label", {}, box, swatch(color), words)];
    });
    setChildren(
      find("#layers"),
      this.switches.map(([, label]) => label),
    );
    on("#scale", "change", () => this.draw());
    on("#balanced", "change", () => {
      this.viewer.reset();
      this.setPick(null);
    });
    on("#whole-plot", "click", () => this.showPlot(!this.plot));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.pick && this.setPick(null));
  }

  /** The tree shows at once, and its neighbors once they are unpacked. */
  async show(tree, model) {
    Object.assign(this, {
      tree,
      chosen: model && { tree, model, offset: ORIGIN },
      neighbors: [],
      place: null,
      branch: null,
    });
    find("#whole-plot").hidden = !model || standOf(tree).length < 2;
    if (!this.plot?.some((member) => member.tree === tree)) this.showPlot(false);
    this.setPick(null);
    const neighbors = model ? await membersAround(model, neighborsOf(tree)) : [];
    if (tree !== this.tree) return;
    this.neighbors = neighbors;
    this.draw();
  }

  async showPlot(isWanted) {
    const { tree, chosen } = this;
    find("#whole-plot").setAttribute("aria-pressed", isWanted);
    if (isWanted) setNotice(find("#absent"), "Unpacking the trees…");
    const plot = isWanted ? await membersAround(chosen.model, standOf(tree)) : null;
    if (tree !== this.tree) return;
    if (isWanted) setNotice(find("#absent"), "");
    this.plot = plot;
    this.viewer.reset(...(plot ? [0, PLOT_ELEVATION] : [((chosen?.model.azimuth ?? 0) * Math.PI) / 180]));
    this.setPick(null);
  }

  /** Turn to a position in the input's coordinates, and pick what lies there. */
  turnTo(position) {
    if (!this.chosen) return;
    find("#balanced").checked = false;
    this.showPlot(false);
    if (!position) return;
    this.place = inModel(this.chosen.model, position);
    this.viewer.steer((camera) => camera.face(this.place));
    this.setPick(pickOf({ member: this.chosen, ...nearestPart(this.chosen.model, this.place) }));
  }

  onClick(hit) {
    if (this.plot) return hit && this.onChoose(hit.member.tree);
    const pick = hit && !hit.version?.isBalanced ? pickOf(hit) : null;
    if (pick) this.viewer.turnAbout(plus(pick.member.offset, pick.clicked));
    this.setPick(pick);
  }

  setPick(pick) {
    Object.assign(this, { pick, lit: null });
    showPick(pick, [this.chosen, ...this.neighbors], {
      onPick: (other) => this.setPick(other),
      onChoose: this.onChoose,
      onLight: (lit) => Object.assign(this, { lit }).draw(),
    });
    this.draw();
  }

  /** The ramp's top starts where it shows the pattern of most trees, and stays for all. */
  setStatistic(statistic) {
    if (statistic.name === this.statistic?.name) return;
    this.statistic = statistic;
    const tops = [...new Set([...RAMP_TOPS, data.rightAngle[statistic.name], data.upperLimit[statistic.name]])];
    const wanted = Number(find("#scale").value) || data.colorTop;
    setChildren(
      find("#scale"),
      tops.map((top) => element("option", { value: top }, top.toFixed(2))),
    );
    find("#scale").value = leastBy(tops, (top) => Math.abs(top - wanted));
  }

  draw() {
    const { chosen, neighbors, plot, statistic } = this;
    const top = Number(find("#scale").value);
    const topText = `${top < data.upperLimit[statistic.name] ? "≥ " : ""}${top.toFixed(2)}`;
    setChildren(find("#ramp"), [colorBar("0", withUnit(statistic.name, statistic.unit), topText)]);
    find("#coloring").hidden = Boolean(plot);
    if (!chosen) return this.viewer.show([]);
    const { model } = chosen;
    const offered = [
      ...(model.sample ? ["model", ...(plot ? Object.keys(model.points) : pointKinds(model))] : []),
      !plot && model.inferred.includes(1) && "inferred",
      !plot && neighborsOf(this.tree).length && "neighbors",
    ];
    for (const [name, label] of this.switches) label.hidden = !offered.includes(name);
    find("#layers").classList.toggle("by-tree", Boolean(plot));
    const hidden = new Set([...this.hidden].filter((name) => name !== "model" || model.sample));
    const look = { hidden, pick: this.pick, lit: this.lit, branch: this.branch, balanced: find("#balanced").checked };
    const sides = plot ? plotScene(plot, this.tree, look) : treeScene(chosen, neighbors, look);
    this.viewer.show(sides, { statistic: statistic.name, top, unit: model.unit, place: plot ? null : this.place });
  }
}

/** Trees with their models, placed in the coordinates of one model. */
function membersAround(center, some) {
  return Promise.all(
    some.map(async (tree) => {
      const model = await loadModel(tree);
      return { tree, model, offset: inModel(center, model.root) };
    }),
  );
}
