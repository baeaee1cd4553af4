import { isGiven, shortNames, trees } from "./columns.js";
import { corrections } from "./corrections.js";
import { button, element, find, on, setChildren } from "./elements.js";
import { clamp, minus, whole } from "./numbers.js";
import { baseOf } from "./stand.js";

const LEAST_SUSPICION = 0.1; // below this, a tree is not worth a place on the list

/** Null where the doubt concerns the whole tree, which its base stands for. */
function suspectedPlace(tree) {
  const place = [..."xyz"].map((axis) => tree.row[`scan_suspicion_${axis}`]);
  return place.every(isGiven) && Math.hypot(...minus(place, baseOf(tree))) > 0.1 ? place : null;
}

/** The trees to check, the most suspect first. `onVisit` gets a tree and the place to look at. */
export class Suspects {
  constructor(onVisit) {
    this.trees = trees
      .filter(({ row }) => row.scan_suspicion >= LEAST_SUSPICION)
      .sort((a, b) => b.row.scan_suspicion - a.row.scan_suspicion);
    this.place = -1;
    find("#check").hidden = !this.trees.length;
    const visit = (place) => {
      this.place = place;
      onVisit(this.trees[place], suspectedPlace(this.trees[place]));
    };
    this.buttons = this.trees.map(({ row, number }, place) => {
      const reason = element("span", { class: "muted" }, row.scan_suspicion_reason ?? "");
      const cells = [element("span", {}, row.scan_suspicion.toFixed(2)), element("b", {}, shortNames[number]), reason];
      return button(cells, () => visit(place), { tabindex: -1 });
    });
    setChildren(
      find("#suspects"),
      this.buttons.map((each) => element("li", {}, each)),
    );
    on("#previous-suspect", "click", () => visit(this.place - 1));
    on("#next-suspect", "click", () => visit(this.place + 1));
  }

  show(chosen) {
    const isDone = (tree) => corrections.isChecked(tree) || corrections.isGone(tree);
    for (const [place, tree] of this.trees.entries()) {
      this.buttons[place].setAttribute("aria-current", place === this.place && tree === chosen);
      this.buttons[place].children[1].toggleAttribute("data-done", isDone(tree));
    }
    find("#checked-count").textContent =
      `${whole(this.trees.filter(isDone).length)} of ${whole(this.trees.length)} checked`;
    find("#previous-suspect").disabled = this.place <= 0;
    find("#next-suspect").disabled = this.place === this.trees.length - 1;
    find("#next-suspect").textContent = this.place < 0 ? "Start" : "Next";
    const [list, current] = [find("#suspects"), this.buttons[this.place]];
    if (current)
      list.scrollTop = clamp(
        list.scrollTop,
        current.offsetTop + current.offsetHeight - list.clientHeight,
        current.offsetTop,
      );
  }
}
