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
  const grades = GRADES.map((grade) => [trees.filter(({ row }) => row.scan_grade === grade).length, grade]).filter(([count]) => count);
  if (grades.length) find("#summary").append(` · scans: ${grades.map(([count, grade]) => `${whole(count)} ${grade}`).join(", ")}`);
  for (const [noun, count] of [["failure", data.failures.length], ["warning", treesByWarning.size]]) {
    find(`#${noun}s`).hidden = !count;
    if (count) find("#summary").append(" · ", element("a", { href: `#${noun}s` }, counted(count, noun)));
  }
  setNotice(find("#omissions"), data.omissions.join(" "));
  const explained = [...MEANINGS.keys(), ...SIZES, ...data.metrics, ...scanColumns].filter((name) => MEANINGS.has(name) || isFilled(name));
  setDefinitions(find("#meanings dl"), explained.map((name) => [labelOf(name), meaningOf(name)]));
  find("#about-intervals").hidden = !data.fields.some(isBound);
  find("#record").hidden = !data.record;
  find("#record pre").textContent = JSON.stringify(data.record, null, 2);
  find("#version").textContent = data.version;
  for (const ramp of document.querySelectorAll(".ramp")) {
    ramp.style.background = `linear-gradient(to right, ${data.ramp.map((color) => `rgb(${color})`)})`;
  }
  find("#results").hidden = find("#choices").hidden = !trees.length;
}

/** The table, the charts and the chosen tree, kept in step with each other and with the controls. */
class Results {
  constructor() {
    this.viewer = new Viewer(data.ramp, { onFallback: () => this.showNotes() });
    this.charts = [StemMap, Scatter].map((Chart) => new Chart((tree) => this.choose(tree)));
    this.markers = [];
    const searched = ["tree_id", "source", "format", ...data.fields];
    this.table = new ScoreTable(trees, tableColumns(), searched, {
      onChoose: (tree) => this.choose(tree),
      onFilter: () => this.showCharts(),
    });
    for (const control of ["#scatter-x", "#scatter-y", "#scatter-color", "#map-color"]) {
      find(control).addEventListener("change", () => this.showCharts());
    }
    for (const control of ["#statistic", "#weighting", "#scale", "#balanced", "#leaves"]) {
      find(control).addEventListener("change", () => this.showAll());
    }
    this.choose(trees.find(({ number }) => document.getElementById(`tree-${number}`)) ?? trees[0]);
    const resized = new ResizeObserver(() => this.showCharts());
    for (const chart of ["#scatter", "#map"]) resized.observe(find(chart));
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
    for (const mark of this.markers) mark(tree);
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
    this.showCharts();
    this.showTree();
  }

  showCharts() {
    this.markers = this.charts.map((chart) => chart.draw(this.table.shown, this.measures));
    for (const mark of this.markers) mark(this.tree);
  }

  showTree() {
    const { statistic, internal, external } = this.measures;
    const { row } = this.tree;
    const { model } = this.viewer;
    find("#tree-name").textContent = row.tree_id;
    const headline = [internal, external].map(({ name }) => valueText(row, name, formatOf(name)));
    if (declared.has("dbh") && row.dbh !== null) headline.push(`dbh ${significant(row.dbh)} ${declared.get("dbh").unit}`);
    find("#tree-numbers").textContent = headline.join(" · ");
    const known = Object.entries(row).filter(([, value]) => isGiven(value));
    setDefinitions(find("#facts"), known.map(([name, value]) => [labelOf(name), String(value)]));

    const limit = data.upperLimit[statistic.name];
    const topOf = ({ value }) => value * data.rightAngle[statistic.name];
    for (const option of find("#scale").options) {
      Object.assign(option, { text: topOf(option).toFixed(2), hidden: topOf(option) > limit });
      if (option.hidden && option.selected) find("#scale").value = "1";
    }
    const top = topOf(find("#scale"));
    const marks = ["0", withUnit(statistic.name, statistic.unit), `${top < limit ? "≥ " : ""}${top.toFixed(2)}`];
    setChildren(find("#ticks"), marks.map((text) => element("span", {}, text)));
    find("#leaves").parentNode.hidden = !model?.leaves.length;
    const [balanced, leaves] = [find("#balanced").checked, find("#leaves").checked];
    this.viewer.change({ statistic: statistic.name, top, branch: null, balanced, leaves });

    this.showNotes();
    find("#tree-profiles").hidden = find("#tree-branches").hidden = !model;
    if (!model) return;
    drawProfiles(model, statistic);
    this.showBranches(model, internal.name);
  }

  showNotes() {
    const { model, isFlat } = this.viewer;
    const notes = [
      ...doubtsOf(this.tree.row),
      model?.leaves.length && "The pale dots are a sample of the points that were taken for leaves. Only the wood is scored.",
      model?.count < model?.totalEdges &&
        `Simplified: this view shows ${whole(model.count)} of ${counted(model.totalEdges, "edge")}, with ` +
          `${Math.floor(100 * model.weightShown)}% of the weight. All numbers come from the whole tree.`,
      this.tree.row.harmonize_scale &&
        `Harmonized at the scale ${this.tree.row.harmonize_scale}. Size and external imbalance are those of the model as read.`,
      model && !model.hasRadii && "This model has no radii, so its thickness is only drawn for show.",
      model && isFlat && "This browser offers no WebGL 2, so the drawing is flat.",
      this.tree.row.warnings?.replaceAll(" | ", "\n"),
    ];
    setNotice(find("#tree-notes"), notes.filter(Boolean).join("\n"));
    const { notes: routine, repairs } = this.tree.row;
    setNotice(find("#tree-routine"), [routine?.replaceAll(" | ", " "), repairs && `Repairs: ${repairs}.`].filter(Boolean).join(" "));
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
