// Puts the page together from the files in parts/.

import { findAll } from "./dom.js";

/** @param {HTMLElement} place */
async function markupFor(place) {
    const response = await fetch(`/panel/parts/${place.dataset.part}.html`);
    if (!response.ok) throw new Error(`${response.url}: ${response.status}`);
    return response.text();
}

/** They go in all at once, so that no half-built page is drawn. */
export async function includeParts() {
    const places = findAll("[data-part]");
    const markups = await Promise.all(places.map(markupFor));
    // eslint-disable-next-line no-restricted-properties -- this is the panel's own markup, with no name or message in it
    places.forEach((place, at) => (place.outerHTML = markups[at]));
}
