import { GRADES, isGiven, isGrade, tableColumns, trees } from "./columns.js";
import { corrections } from "./corrections.js";
import { button, element, find, on, setChildren } from "./elements.js";
import { clamp, counted, whole } from "./numbers.js";
import { warningsOf } from "./remarks.js";
import { searchOver } from "./search.js";

const PAGE_ROWS = 200;

/** The sortable, searchable table. Its head and its body are one stop each for the Tab key. */
export class ScoreTable {
  constructor({ onChoose, onFilter }) {
    Object.assign(this, {
      columns: tableColumns(),
      onChoose,
      onFilter,
      page: 0,
      sort: null,
      chosen: null,
      shown: trees,
    });
    this.search = searchOver(this.columns);
    this.body = find("#scores tbody");
    this.headers = this.columns.map((column, place) => {
      const sorter = button(column.label, () => this.sortBy(column), {
        title: column.meaning,
        tabindex: place ? -1 : 0,
      });
      sorter.addEventListener("keydown", (event) => this.onHeaderKey(event, place));
      return element("th", { scope: "col", class: column.isNumeric ? "" : "text" }, sorter);
    });
    setChildren(find("#scores thead tr"), this.headers);

    on("#search", "input", () => this.arrange());
    on("#search", "keydown", (event) => ["Enter", "ArrowDown"].includes(event.key) && this.enter(event));
    on("#skip", "click", (event) => this.enter(event));
    on("#previous", "click", () => this.showPage(this.page - 1));
    on("#next", "click", () => this.showPage(this.page + 1));
    this.body.addEventListener("click", (event) => this.chooseAt(this.positionOf(event.target)));
    this.body.addEventListener("keydown", (event) => this.onKey(event));
    this.showPage(0);
    const box = find("#trees .scroll");
    box.style.minHeight = `${box.offsetHeight}px`; // so that a search does not move the page
  }

  sortBy(column) {
    // Numbers begin with the largest, since those are the trees to look at.
    const direction = this.sort?.column === column ? -this.sort.direction : column.isNumeric ? -1 : 1;
    this.sort = { column, direction };
    this.headers.forEach((header, place) => {
      if (this.columns[place] === column) header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      else header.removeAttribute("aria-sort");
    });
    this.arrange();
  }

  arrange() {
    this.shown = this.search(find("#search").value);
    if (this.sort) {
      const { column, direction } = this.sort;
      const byGrade = isGrade(column.name) && ((a, b) => GRADES.indexOf(a) - GRADES.indexOf(b));
      const compare =
        byGrade || (column.isNumeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare);
      this.shown.sort((first, second) => {
        const [a, b] = [first.row[column.name], second.row[column.name]];
        return isGiven(a) && isGiven(b) ? direction * compare(a, b) : isGiven(b) - isGiven(a);
      });
    }
    this.showPage(0);
    find("#trees .scroll").scrollTop = 0;
    this.onFilter();
  }

  showPage(page) {
    if (page !== this.page) find("#trees .scroll").scrollTop = 0;
    this.page = page;
    const first = page * PAGE_ROWS;
    const onPage = this.shown.slice(first, first + PAGE_ROWS);
    setChildren(
      this.body,
      onPage.map((tree) => scoreRow(tree, this.columns)),
    );
    const paged = this.shown.length > PAGE_ROWS;
    const part = paged ? `${whole(first + 1)}–${whole(first + onPage.length)} of ` : "";
    const matching = this.shown.length < trees.length ? " found" : "";
    find("#matches").textContent = part + counted(this.shown.length, "tree") + matching;
    find("#pages").hidden = !paged;
    find("#previous").disabled = page === 0;
    find("#next").disabled = first + PAGE_ROWS >= this.shown.length;
    this.markChosen();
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

  /** Go to the chosen row, or else the first. */
  enter(event) {
    event.preventDefault();
    if (this.shown.length) this.chooseAt(this.shown.indexOf(this.chosen));
    this.body.querySelector(":focus")?.scrollIntoView({ block: "nearest" });
  }

  onHeaderKey(event, place) {
    if (event.key === "ArrowDown") return this.enter(event);
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!move) return;
    event.preventDefault();
    this.headers[clamp(place + move, 0, this.headers.length - 1)].firstChild.focus();
  }

  onKey(event) {
    const move = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: 10,
      PageUp: -10,
      End: Infinity,
      Home: -Infinity,
      Enter: 0,
      " ": 0,
    }[event.key];
    if (move === undefined) return;
    event.preventDefault();
    this.chooseAt(this.positionOf(event.target) + move);
  }
}

export function scoreRow(tree, columns) {
  const { row } = tree;
  const cells = columns.map(({ name, isNumeric, text, interval }) => {
    if (isNumeric)
      return element("td", {}, text(row), interval(row) && element("span", { class: "muted" }, interval(row)));
    const content = isGrade(name) && row[name] ? element("span", { "data-grade": row[name] }, row[name]) : text(row);
    return element("td", { class: "text", title: (name === "scan_grade" && row.scan_reason) || text(row) }, content);
  });
  const warnings = warningsOf(tree);
  if (warnings.length) {
    const title = warnings.map(({ text }) => text).join("\n");
    cells[0].append(element("span", { "data-sign": `⚠ ${warnings.length}`, "data-rank": warnings[0].rank, title }));
  }
  const state = corrections.stateOf(tree);
  if (state) cells[0].append(element("span", { "data-sign": state, "data-state": state }));
  return element("tr", { class: corrections.isStale(tree) ? "stale" : "" }, ...cells);
}
