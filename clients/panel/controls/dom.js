// Finding and making elements. Text only ever goes in as text, so no name or message can become markup.

/** @param {string} selector @param {ParentNode} parent */
export function find(selector, parent = document) {
    return findAs(HTMLElement, selector, parent);
}

/** @template {Element} T @param {new () => T} type @param {string} selector @param {ParentNode} parent */
export function findAs(type, selector, parent = document) {
    const element = parent.querySelector(selector);
    if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
    return element;
}

/** @param {string} selector @param {ParentNode} parent */
export function findAll(selector, parent = document) {
    return Array.from(parent.querySelectorAll(selector)).filter((element) => element instanceof HTMLElement);
}

/** A copy of what a template element holds. @param {string} selector */
export function fromTemplate(selector) {
    return document.importNode(findAs(HTMLTemplateElement, selector).content, true);
}

/** Leaves the page alone if the text is the same, which spares a new layout. @param {Element} element @param {string} text */
export function showText(element, text) {
    if (element.textContent !== text) element.textContent = text;
}

/** The same for an attribute. @param {Element} element @param {string} name @param {string} value */
export function showAttribute(element, name, value) {
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** @param {Element} button @param {boolean | number} pressed */
export function showPressed(button, pressed) {
    showAttribute(button, "aria-pressed", String(Boolean(pressed)));
}
