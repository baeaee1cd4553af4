const PAGE_ROWS = 200;

/** The sortable, searchable table. A tree is a score row with its `number`; a column has `name`, `label` and `format`. */
class ScoreTable {
  constructor(trees, columns, searched, { onChoose, onFilter }) {
    Object.assign(this, { trees, columns, onChoose, onFilter, page: 0, sort: null, chosen: null, shown: trees });
    this.texts = trees.map(({ row }) => searched.map((name) => row[name] ?? "").join("\n").toLowerCase());
    this.body = find("#scores tbody");
    this.headers = columns.map((column) => {
      const button = element("button", { title: column.meaning }, column.label);
      button.addEventListener("click", () => this.sortBy(column));
      return element("th", { scope: "col", class: column.format ? "" : "text" }, button);
    });
    setChildren(find("#scores thead tr"), this.headers);

    find("#search").addEventListener("input", () => this.arrange());
    find("#previous").addEventListener("click", () => this.showPage(this.page - 1));
    find("#next").addEventListener("click", () => this.showPage(this.page + 1));
    this.body.addEventListener("click", (event) => this.chooseAt(this.positionOf(event.target)));
    this.body.addEventListener("keydown", (event) => this.onKey(event));
    this.showPage(0);
    const box = find("#trees .scroll");
    box.style.minHeight = `${box.offsetHeight}px`; // so that a search does not move the page
  }

  sortBy(column) {
    // Numbers begin with the largest, since those are the trees to look at.
    const direction = this.sort?.column === column ? -this.sort.direction : column.format ? -1 : 1;
    this.sort = { column, direction };
    this.headers.forEach((header, place) => {
      if (this.columns[place] === column) header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      else header.removeAttribute("aria-sort");
    });
    this.arrange();
  }

  arrange() {
    const words = find("#search").value.toLowerCase().split(/\s+/);
    this.shown = this.trees.filter(({ number }) => words.every((word) => this.texts[number].includes(word)));
    if (this.sort) {
      const { column, direction } = this.sort;
      const byGrade = column.name === "scan_grade" && ((a, b) => GRADES.indexOf(a) - GRADES.indexOf(b));
      const compare = byGrade || (column.format ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare);
      this.shown.sort((first, second) => {
        const [a, b] = [first.row[column.name], second.row[column.name]];
        return a == null || b == null ? (a == null) - (b == null) : direction * compare(a, b);
      });
    }
    this.showPage(0);
    this.onFilter();
  }

  showPage(page) {
    this.page = page;
    const first = page * PAGE_ROWS;
    const trees = this.shown.slice(first, first + PAGE_ROWS);
    setChildren(this.body, trees.map((tree) => this.rowOf(tree)));
    const paged = this.shown.length > PAGE_ROWS;
    const part = paged ? `${whole(first + 1)}–${whole(first + trees.length)} of ` : "";
    const matching = this.shown.length < this.trees.length ? " found" : "";
    find("#matches").textContent = part + counted(this.shown.length, "tree") + matching;
    find("#pages").hidden = !paged;
    find("#previous").disabled = page === 0;
    find("#next").disabled = first + PAGE_ROWS >= this.shown.length;
    find("#trees .scroll").scrollTop = 0;
    this.markChosen();
  }

  rowOf({ row }) {
    const cells = this.columns.map(({ name, format }) => {
      const value = row[name] ?? "";
      if (name === "scan_grade" && value) return element("td", { class: "text", title: row.scan_reason ?? "" }, element("span", { "data-grade": value }, value));
      if (!format) return element("td", { class: "text", title: value }, value);
      return element("td", {}, value === "" ? "" : format(value), element("span", { class: "muted" }, intervalText(row, name, format)));
    });
    if (row.warnings) cells[0].prepend(element("span", { class: "flag", role: "img", "aria-label": "warning", title: row.warnings }, "⚠ "));
    return element("tr", {}, ...cells);
  }

  /** One row is in the tab order: the chosen one, or else the first. Returns the chosen row. */
  markChosen() {
    const place = this.shown.indexOf(this.chosen) - this.page * PAGE_ROWS;
    const chosen = this.body.rows[place];
    for (const row of this.body.rows) {
      row.setAttribute("aria-selected", row === chosen);
      row.tabIndex = row === (chosen ?? this.body.rows[0]) ? 0 : -1;
    }
    return chosen;
  }

  /** Mark a tree, and scroll the table, but not the page, to it. */
  reveal(tree) {
    this.chosen = tree;
    const page = Math.floor(this.shown.indexOf(tree) / PAGE_ROWS);
    if (page >= 0 && page !== this.page) this.showPage(page);
    const row = this.markChosen();
    if (row) {
      const box = find("#trees .scroll");
      const lowest = row.offsetTop + row.offsetHeight - box.clientHeight;
      box.scrollTop = clamp(box.scrollTop, lowest, row.offsetTop - this.headers[0].offsetHeight);
    }
    return row;
  }

  positionOf(target) {
    return this.page * PAGE_ROWS + target.closest("tr").sectionRowIndex;
  }

  chooseAt(position) {
    const tree = this.shown[clamp(position, 0, this.shown.length - 1)];
    this.reveal(tree).focus({ preventScroll: true });
    this.onChoose(tree);
  }

  onKey(event) {
    const move = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity, Enter: 0, " ": 0 }[event.key];
    if (move === undefined) return;
    event.preventDefault();
    this.chooseAt(this.positionOf(event.target) + move);
  }
}
