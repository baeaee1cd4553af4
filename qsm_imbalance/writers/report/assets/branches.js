import { element, find, setChildren } from "./elements.js";
import { significant, withUnit } from "./numbers.js";

/** The branches that make up most of an index. `onBranch` gets the one to show apart, or null. */
export function showBranches({ branches, unit }, index, onBranch) {
  const names = ["Branch", "Order", withUnit("Base height", unit), withUnit("Length", unit), `Own ${index}`, "Share"];
  setChildren(
    find("#branches thead tr"),
    names.map((name) => element("th", { scope: "col" }, name)),
  );
  const rows = branches[index].map(([branch, order, height, length, mean, share]) => {
    const cells = [
      branch,
      order,
      significant(height),
      significant(length),
      mean.toFixed(3),
      `${(100 * share).toFixed(1)}%`,
    ];
    const row = element("tr", { tabindex: 0 }, ...cells.map((cell) => element("td", {}, cell)));
    const toggle = () => {
      const isOn = row.getAttribute("aria-selected") !== "true";
      for (const other of rows) other.setAttribute("aria-selected", isOn && other === row);
      onBranch(isOn ? branch : null);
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
