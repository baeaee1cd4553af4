// The card that tells what was clicked, and offers what can be done with it.

import { isGiven, shortNames } from "./columns.js";
import { corrections } from "./corrections.js";
import { button, element, find } from "./elements.js";
import { swatch } from "./keys.js";
import { beyond, clumpAt, describePiece, gapBetween, limbAt, middleOf, widerThan } from "./limbs.js";
import { inWorld } from "./model.js";
import { areOfOneScan, colorOf } from "./stand.js";

export const PIECE_NAMES = { limb: "Limb", beyond: "Outer part", points: "Left-out points" };

/** A pick is a `member` of the scene, the `clicked` position, and the `piece` there. The stem is no piece. */
export function pickOf({ member, edge, point }) {
  const { model } = member;
  const piece = edge === undefined ? clumpAt(model, point) : limbAt(model, edge);
  return { member, edge, piece, clicked: edge === undefined ? piece.handle : middleOf(model, edge) };
}

export function showPick(pick, members, { onPick, onChoose, onLight }) {
  const card = find("#pick");
  const hadFocus = card.contains(document.activeElement);
  card.hidden = !pick;
  if (pick) {
    const { member, piece } = pick;
    const title = `${PIECE_NAMES[piece?.kind] ?? "Stem"} of tree ${shortNames[member.tree.number]}`;
    const other = member === members[0] ? [] : [button("Show that tree", () => onChoose(member.tree))];
    card.replaceChildren(
      button("×", () => onPick(null), { class: "close", "aria-label": "Close" }),
      element("b", {}, title),
      element(
        "p",
        {},
        piece
          ? describePiece(member.model, piece)
          : "Take its outer part, or merge or drop the whole tree with the buttons below.",
      ),
      element("div", {}, ...extentButtons(pick, onPick), ...other),
      ...(piece ? actionRows(pick, members, onLight, () => onPick(null)) : []),
    );
  }
  if (hadFocus) (pick ? card.querySelector("div button") : find("#stage"))?.focus({ preventScroll: true });
}

function extentButtons(pick, onPick) {
  const {
    member: { model },
    edge,
    piece,
  } = pick;
  if (edge === undefined) return [];
  const [wider, outer] = [piece && widerThan(model, piece), beyond(model, edge)];
  const choices = [
    wider && ["Wider", wider, "Go back to the fork before"],
    outer.count < (piece?.count ?? model.count) && [
      "Only from the click on",
      outer,
      "Take only the wood beyond the clicked place",
    ],
  ];
  return choices
    .filter(Boolean)
    .map(([label, other, title]) => button(label, () => onPick({ ...pick, piece: other }), { title }));
}

function actionRows({ member, piece }, members, onLight, onDone) {
  const { tree, model } = member;
  const earlier = corrections.made.find(
    (made) => made.tree === tree.number && JSON.stringify(made.piece) === JSON.stringify(piece),
  );
  const undo = () => {
    corrections.undo(earlier);
    onDone();
  };
  if (earlier)
    return [
      element(
        "div",
        {},
        isGiven(earlier.to) ? `Given to ${shortNames[earlier.to]}.` : "Dropped.",
        button("Take back", undo),
      ),
    ];
  if (corrections.isGone(tree)) return [element("div", {}, "This tree was dropped or merged.")];
  const correct = (verb, to) => {
    const action = `${verb}_${piece.kind === "beyond" ? "beyond" : "limb"}`;
    corrections.add({
      action,
      tree: tree.number,
      to,
      at: inWorld(model, piece.handle),
      piece,
      words: describePiece(model, piece),
    });
    onDone();
  };
  const mayTake = (other) => other !== member && areOfOneScan(tree, other.tree) && !corrections.isGone(other.tree);
  const takers = members
    .filter(mayTake)
    .map((other) => ({ taker: other.tree, gap: gapBetween(model, piece, other.model) }));
  const givers = takers
    .sort((a, b) => a.gap - b.gap)
    .map(({ taker, gap }) => {
      const giver = button([swatch(colorOf(taker)), shortNames[taker.number]], () => correct("move", taker.number), {
        "aria-label": `Give to ${taker.row.tree_id}`,
        title: `${taker.row.tree_id}: its wood comes within ${gap.toFixed(2)} m`,
      });
      for (const event of ["pointerenter", "focus"]) giver.addEventListener(event, () => onLight(taker));
      for (const event of ["pointerleave", "blur"]) giver.addEventListener(event, () => onLight(null));
      return giver;
    });
  return [
    givers.length ? element("div", {}, "Give to (nearest first)", element("div", {}, ...givers)) : "",
    element(
      "div",
      {},
      button("Drop it", () => correct("drop")),
    ),
  ];
}
