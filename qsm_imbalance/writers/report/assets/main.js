import { showBranches } from "./branches.js";
import { data, STATISTICS, trees } from "./columns.js";
import { corrections } from "./corrections.js";
import { Editor } from "./editor.js";
import { find, on, setNotice } from "./elements.js";
import { StemMap } from "./map.js";
import { loadModel } from "./model.js";
import { offerPictures } from "./picture.js";
import { preparePrinting } from "./printing.js";
import { drawProfiles } from "./profiles.js";
import { showRun } from "./remarks.js";
import { drawRose } from "./rose.js";
import { csvText, download } from "./saving.js";
import { Scatter } from "./scatter.js";
import { hasModel } from "./stand.js";
import { Suspects } from "./suspects.js";
import { ScoreTable } from "./table.js";
import { showFacts, showTreeRemarks } from "./tree-facts.js";
import { TreeView } from "./tree-view.js";

/** The table, the charts and the chosen tree, kept in step with each other and with the controls. */
class Results {
  constructor() {
    const onChoose = (tree) => this.choose(tree);
    this.view = new TreeView({ onChoose, onFallback: () => this.showTree() });
    this.view.setStatistic(this.measures.statistic);
    this.charts = [StemMap, Scatter].map((Chart) => new Chart(onChoose));
    this.markers = [];
    this.table = new ScoreTable({ onChoose, onFilter: () => this.showCharts() });
    this.editor = new Editor();
    this.suspects = new Suspects((tree, place) => this.visit(tree, place));
    this.listen();
    this.offerDownloads();
    preparePrinting(this.table);

    const { search = "", number } = history.state?.key === data.key ? history.state : {};
    this.choose(trees[number] ?? trees.find(hasModel) ?? trees[0]);
    find("#search").value = search;
    if (search) this.table.arrange();
  }

  listen() {
    for (const control of ["#scatter-x", "#scatter-y", "#scatter-color", "#map-color"])
      on(control, "change", () => this.showCharts());
    for (const control of ["#statistic", "#weighting"]) {
      on(control, "change", () => {
        this.showCharts();
        this.showTree();
      });
    }
    on("#search", "input", () => this.remember());
    corrections.addEventListener("change", () => {
      this.table.showPage(this.table.page);
      this.showTree();
    });
    new ResizeObserver(() => this.showCharts()).observe(find("#scatter"));
    addEventListener("resize", () => this.showTree());
  }

  offerDownloads() {
    on("#save-table", "click", () => {
      const isAnyStale = trees.some((tree) => corrections.isStale(tree));
      const rows = this.table.shown.map((tree) => ({ out_of_date: Number(corrections.isStale(tree)), ...tree.row }));
      download(
        "scores.csv",
        new Blob([csvText([...data.columns, ...(isAnyStale ? ["out_of_date"] : [])], rows)], { type: "text/csv" }),
      );
    });
    offerPictures("#tree", () => (this.view.plot ? "plot" : this.tree.row.tree_id), ["PNG"]);
    offerPictures("#tree-profiles", () => `${this.tree.row.tree_id}_profiles`);
    offerPictures("#plot", () => "map");
    offerPictures("#overview", () => "compare");
    offerPictures("#lean", () => "lean");
  }

  /** The search and the tree come back with the page, after a reload or a visit elsewhere. */
  remember() {
    try {
      history.replaceState({ key: data.key, search: find("#search").value, number: this.tree.number }, "");
    } catch {
      // Some browsers limit how often this may be done.
    }
  }

  /** The chosen statistic, and its columns of internal and external imbalance. */
  get measures() {
    const name = find("#statistic").value;
    const { unit } = STATISTICS[name];
    const names = { statistic: name, internal: `${name}_${find("#weighting").value}`, external: `root_${name}` };
    return Object.fromEntries(Object.entries(names).map(([role, name]) => [role, { name, unit }]));
  }

  async choose(tree) {
    if (tree === this.tree) return;
    this.tree = tree;
    this.table.reveal(tree);
    for (const mark of this.markers) mark(tree);
    let [model, trouble] = [null, "This report holds no geometry for this tree."];
    try {
      model = await loadModel(tree);
    } catch (error) {
      trouble = `This browser cannot unpack the tree (${error.message}). Try a current one.`;
    }
    if (tree !== this.tree) return;
    setNotice(find("#absent"), model ? "" : trouble);
    const withNeighbors = this.view.show(tree, model);
    this.showTree();
    this.remember();
    await withNeighbors;
  }

  async visit(tree, place) {
    await this.choose(tree);
    if (tree !== this.view.tree) return;
    this.view.turnTo(place);
    this.suspects.show(tree);
    find("#view").scrollIntoView({ block: "nearest" });
  }

  showCharts() {
    this.markers = this.charts.map((chart) => chart.draw(this.table.shown, this.measures));
    for (const mark of this.markers) mark(this.tree);
    drawRose();
  }

  showTree() {
    const { view, measures } = this;
    const { tree } = view;
    if (!tree) return;
    const model = view.chosen?.model;
    view.setStatistic(measures.statistic);
    view.branch = null;
    view.draw();
    showFacts(tree, measures);
    showTreeRemarks(tree, model, view.viewer.isFlat);
    this.editor.show(tree);
    this.suspects.show(tree);
    find("#tree-profiles").hidden = find("#tree-branches").hidden = !model;
    if (!model) return;
    drawProfiles(model, measures.statistic);
    showBranches(model, measures.internal.name, (branch) => Object.assign(view, { branch }).draw());
  }
}

showRun();
if (trees.length) new Results();
