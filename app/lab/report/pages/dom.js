// What all pages share. Text only ever enters a page as a text node, never as markup.

/* exported html, svg, pageData, showTooltip, hideTooltip */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {T}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, String(value));
  for (const child of children)
    element.append(child);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {HTMLElement}
 */
function html(tag, attributes = {}, children = []) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {SVGElement}
 */
function svg(tag, attributes = {}, children = []) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @returns {unknown} */
function pageData() {
  const holder = document.getElementById("data");
  return JSON.parse((holder && holder.textContent) || "null");
}

const tooltip = document.body.appendChild(html("div", { class: "tooltip", hidden: "" }));

/**
 * @param {MouseEvent} event
 * @param {string} text
 * @returns {void}
 */
function showTooltip(event, text) {
  tooltip.textContent = text;
  tooltip.hidden = false;
  tooltip.style.left = "0";
  const left = Math.min(event.clientX + 14, window.innerWidth - tooltip.offsetWidth - 20);
  const top = Math.min(event.clientY + 14, window.innerHeight - tooltip.offsetHeight - 4);
  tooltip.style.left = `${Math.max(left, 0)}px`;
  tooltip.style.top = `${Math.max(top, 0)}px`;
}

/** @returns {void} */
function hideTooltip() {
  tooltip.hidden = true;
}
