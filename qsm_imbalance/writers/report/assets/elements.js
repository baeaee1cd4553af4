// Users' text reaches the page only as text nodes and attribute values, never as markup.

export const find = (selector) => document.querySelector(selector);

export function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace an element's children by a list of any length. */
export function setChildren(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

export function setDefinitions(list, pairs) {
  setChildren(
    list,
    pairs.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]),
  );
}

/** Show a text in an element, or hide the element if there is none. */
export function setNotice(node, text) {
  node.textContent = text;
  node.hidden = !text;
}

export function button(label, onClick, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, ...[label].flat());
  node.addEventListener("click", onClick);
  return node;
}

export const on = (selector, event, listener) => find(selector).addEventListener(event, listener);

export function setOptions(select, names) {
  select.append(...names.map((name) => element("option", { value: name }, name)));
}
