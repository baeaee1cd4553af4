const STATISTICS = {
  A: { unit: "rad", what: "the angle between growth and load, counting every degree alike (0 to π)" },
  alpha: { unit: "rad", what: "the sideways angle, for which a load straight back counts as balanced (0 to π/2)" },
  M: { unit: "", what: "a score that weighs small angles more, and is highest for a load straight back (0 to 2)" },
  mu: { unit: "", what: "the sine of the angle, which weighs small angles more and counts only sideways swing (0 to 1)" },
};

const MEANINGS = new Map([
  ...Object.entries(STATISTICS).flatMap(([name, { what }]) => [
    [`${name}_w`, `The mean by weight of ${what}. The stem and thick limbs decide it.`],
    [`${name}_l`, `The same as ${name}_w but by length, so that a twig counts as much as an equally long piece of stem.`],
    [`root_${name}`, `How far the whole tree's centroid is off the growth axis, measured as ${name}.`],
  ]),
  ["lean_azimuth_deg", "The direction of the lean, in degrees clockwise from +y (north)."],
]);

const data = JSON.parse(find("#data").textContent);
const trees = data.rows.map((values, number) => ({
  number,
  row: Object.fromEntries(data.columns.map((name, place) => [name, values[place]])),
}));

function tableColumns() {
  const isNumber = (name) => trees.every(({ row }) => row[name] === null || typeof row[name] === "number");
  const field = (value) => String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
  const columns = [
    { name: "tree_id" },
    ...data.fields.filter((name) => !isNumber(name)).map((name) => ({ name })),
    ...[...MEANINGS].map(([name, meaning]) => ({ name, meaning, format: (value) => value.toFixed(name.endsWith("deg") ? 0 : 3) })),
    ...["height", "length", "volume", "mass", "harmonize_scale"].map((name) => ({ name, format: significant })),
    ...data.fields.filter(isNumber).map((name) => ({ name, format: field })),
    { name: "format" },
  ];
  return columns.filter(({ name }) => trees.some(({ row }) => (row[name] ?? "") !== ""));
}

/** Everything that does not depend on the chosen tree. */
function showRun() {
  const treesByWarning = new Map(data.warnings.map((message) => [message, []]));
  for (const { row } of trees) {
    for (const message of row.warnings ? row.warnings.split(" | ") : []) {
      if (!treesByWarning.has(message)) treesByWarning.set(message, []);
      treesByWarning.get(message).push(row.tree_id);
    }
  }
  const named = (names) => names.slice(0, 5).join(", ") + (names.length > 5 ? ` and ${whole(names.length - 5)} more` : "");
  const item = ([message, names]) => element("li", {}, element("b", {}, names.length ? `${named(names)}: ` : ""), message);
  setChildren(find("#warnings ul"), [...treesByWarning].map(item));
  setDefinitions(find("#failures dl"), data.failures.map(({ tree_id, source, error }) => [tree_id || source || "input", error]));

  find("#summary").textContent = `${counted(trees.length, "tree")} scored`;
  for (const [noun, count] of [["failure", data.failures.length], ["warning", treesByWarning.size]]) {
    find(`#${noun}s`).hidden = !count;
    if (count) find("#summary").append(" · ", element("a", { href: `#${noun}s` }, counted(count, noun)));
  }
  setNotice(find("#omissions"), data.omissions.join(" "));
  setDefinitions(find("#meanings dl"), [...MEANINGS]);
  find("#record").hidden = !data.record;
  find("#record pre").textContent = JSON.stringify(data.record, null, 2);
  find("#version").textContent = data.version;
  find("#ramp").style.background = `linear-gradient(to right, ${data.ramp.map((color) => `rgb(${color})`)})`;
  find("#results").hidden = find("#choices").hidden = !trees.length;
}

/** The table, the scatter plot and the chosen tree, kept in step with each other and with the controls. */
class Results {
  constructor() {
    this.viewer = new Viewer(data.ramp, { onFallback: () => this.showNotes() });
    const searched = ["tree_id", "source", "format", ...data.fields];
    this.table = new ScoreTable(trees, tableColumns(), searched, {
      onChoose: (tree) => this.choose(tree),
      onFilter: () => this.showScatter(),
    });
    for (const control of ["#statistic", "#weighting", "#scale", "#balanced"]) {
      find(control).addEventListener("change", () => this.showAll());
    }
    this.choose(trees.find(({ number }) => document.getElementById(`tree-${number}`)) ?? trees[0]);
    new ResizeObserver(() => this.showScatter()).observe(find("#scatter"));
    addEventListener("resize", () => this.showTree());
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
    this.markInScatter?.(tree);
    let [model, trouble] = [null, "This report holds no geometry for this tree."];
    try {
      model = await loadModel(tree.number);
    } catch (error) {
      trouble = `This browser cannot unpack the tree (${error.message}). Try a current one.`;
    }
    if (tree !== this.tree) return;
    setNotice(find("#absent"), model ? "" : trouble);
    this.viewer.show(model);
    this.showTree();
  }

  showAll() {
    this.showScatter();
    this.showTree();
  }

  showScatter() {
    const { external, internal } = this.measures;
    this.markInScatter = drawScatter(trees, this.table.shown, external, internal, (tree) => this.choose(tree));
    this.markInScatter(this.tree);
  }

  showTree() {
    const { statistic, internal, external } = this.measures;
    const { row } = this.tree;
    const { model } = this.viewer;
    find("#tree-name").textContent = row.tree_id;
    find("#tree-numbers").textContent = [internal, external].map(({ name }) => `${name} ${row[name].toFixed(3)}`).join(" · ");
    const known = Object.entries(row).filter(([, value]) => (value ?? "") !== "");
    setDefinitions(find("#facts"), known.map(([name, value]) => [name, String(value)]));

    const limit = data.upperLimit[statistic.name];
    const topOf = ({ value }) => value * data.rightAngle[statistic.name];
    for (const option of find("#scale").options) {
      Object.assign(option, { text: topOf(option).toFixed(2), hidden: topOf(option) > limit });
      if (option.hidden && option.selected) find("#scale").value = "1";
    }
    const top = topOf(find("#scale"));
    const marks = ["0", withUnit(statistic.name, statistic.unit), `${top < limit ? "≥ " : ""}${top.toFixed(2)}`];
    setChildren(find("#ticks"), marks.map((text) => element("span", {}, text)));
    this.viewer.change({ statistic: statistic.name, top, branch: null, balanced: find("#balanced").checked });

    this.showNotes();
    find("#tree-profiles").hidden = find("#tree-branches").hidden = !model;
    if (!model) return;
    drawProfiles(model, statistic);
    this.showBranches(model, internal.name);
  }

  showNotes() {
    const { model, isFlat } = this.viewer;
    const notes = [
      model?.count < model?.totalEdges &&
        `Simplified: this view shows ${whole(model.count)} of ${counted(model.totalEdges, "edge")}, with ` +
          `${Math.floor(100 * model.weightShown)}% of the weight. All numbers come from the whole tree.`,
      this.tree.row.harmonize_scale &&
        `Harmonized at the scale ${this.tree.row.harmonize_scale}. Size and external imbalance are those of the model as read.`,
      model && !model.hasRadii && "This model has no radii, so its thickness is only drawn for show.",
      model && isFlat && "This browser offers no WebGL 2, so the drawing is flat.",
      this.tree.row.repairs && `Repairs: ${this.tree.row.repairs}.`,
      this.tree.row.warnings?.replaceAll(" | ", "\n"),
    ];
    setNotice(find("#tree-notes"), notes.filter(Boolean).join("\n"));
  }

  showBranches({ branches, unit }, index) {
    const names = ["Branch", "Order", withUnit("Base height", unit), withUnit("Length", unit), `Own ${index}`, "Share"];
    setChildren(find("#branches thead tr"), names.map((name) => element("th", { scope: "col" }, name)));
    const rows = branches[index].map(([branch, order, height, length, mean, share]) => {
      const cells = [branch, order, significant(height), significant(length), mean.toFixed(3), `${(100 * share).toFixed(1)}%`];
      const row = element("tr", { tabindex: 0 }, ...cells.map((cell) => element("td", {}, cell)));
      const toggle = () => {
        const isOn = this.viewer.look.branch !== branch;
        for (const other of rows) other.setAttribute("aria-selected", isOn && other === row);
        this.viewer.change({ branch: isOn ? branch : null });
        if (isOn) find("#stage").scrollIntoView({ block: "nearest", behavior: "smooth" });
      };
      row.addEventListener("click", toggle);
      row.addEventListener("keydown", (event) => event.key === "Enter" && toggle());
      return row;
    });
    setChildren(find("#branches tbody"), rows);
    find("#branches-note").textContent = rows.length
      ? `The share is the part of the tree's ${index} that the branch's own wood makes up. Choose a branch to see it in the 3D view.`
      : "No branch of this tree is imbalanced.";
  }
}

showRun();
if (trees.length) new Results();
