// The report's scripts are joined into one module, in the order that _page.py gives.
// Users' text reaches the page only as text nodes and attribute values, never as markup.

const find = (selector) => document.querySelector(selector);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace an element's children by a list of any length. */
function setChildren(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

function setDefinitions(list, pairs) {
  setChildren(list, pairs.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]));
}

/** Show a text in an element, or hide the element if there is none. */
function setNotice(node, text) {
  node.textContent = text;
  node.hidden = !text;
}

const whole = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const significant = (number) => (Math.abs(number) >= 1000 ? number.toFixed(0) : number.toPrecision(3));
const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The largest of 1, 2, 5, 10, 20, … that does not exceed a number. */
function roundNumber(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return Number((power * ([5, 2].find((digit) => digit * power <= most) ?? 1)).toPrecision(1));
}
