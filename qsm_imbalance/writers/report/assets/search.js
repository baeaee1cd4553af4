// What the search box finds: words that the table or a warning shows, and ranges of numbers.

import { numberIn, trees } from "./columns.js";

const NUMBER = String.raw`[-+]?\d*\.?\d+`;
const COMPARISONS = {
  "<": (value, bound) => value < bound,
  "<=": (value, bound) => value <= bound,
  ">": (value, bound) => value > bound,
  ">=": (value, bound) => value >= bound,
};

/** Returns a function from a query, such as "oak A_w>0.1 height=10..20", to the trees that match it. */
export function searchOver(columns) {
  let texts;
  const textOf = ({ row }) =>
    [...columns.map((column) => column.text(row) + column.interval(row)), row.warnings ?? ""].join("\n");
  const numeric = columns.filter(({ isNumeric }) => isNumeric);
  const names = numeric.map(({ name }) => name.replace(/[^\w ]/g, "\\$&")).join("|");
  const range = new RegExp(
    String.raw`(?<!\S)(${names})\s*(?:([<>]=?)\s*(${NUMBER})|=\s*(${NUMBER})(?:\.\.(${NUMBER}))?)(?!\S)`,
    "gi",
  );

  return (query) => {
    let found = [...trees];
    const rest = query.replace(range, (_, typed, sign, bound, low, high) => {
      const column =
        numeric.find(({ name }) => name === typed) ??
        numeric.find(({ name }) => name.toLowerCase() === typed.toLowerCase());
      found = found.filter(({ row }) => {
        const value = numberIn(row, column.name);
        if (value === null) return false;
        if (sign) return COMPARISONS[sign](value, Number(bound));
        return high ? Number(low) <= value && value <= Number(high) : Number(column.text(row)) === Number(low);
      });
      return "";
    });
    const words = rest.toLowerCase().match(/\S+/g);
    if (!words) return found;
    texts ??= trees.map((tree) => textOf(tree).toLowerCase());
    const withPhrase = found.filter(({ number }) => texts[number].includes(words.join(" ")));
    return withPhrase.length
      ? withPhrase
      : found.filter(({ number }) => words.every((word) => texts[number].includes(word)));
  };
}
