// The pages, and the tabs that stand in for a page's rack on a small screen.

import { find, findAll, showPressed } from "../controls/dom.js";
import { VIEW } from "../view.js";

/** @import {Page, Panel} from "../view.js" */

/** One for each section of the page, named by its data-tab. */
function makeTabs() {
    const sections = findAll("[data-tab]:not(.elsewhere)");
    const tabs = sections.map((section) => {
        const tab = Object.assign(document.createElement("button"), { textContent: section.dataset.tab });
        tab.setAttribute("aria-controls", section.id);
        tab.onclick = () => {
            for (const other of tabs) showPressed(other, other === tab);
            for (const other of findAll("[data-tab]")) other.classList.toggle("open", other === section);
        };
        return tab;
    });
    find("#tabs").replaceChildren(...tabs);
    tabs[0].click();
}

/** An element with data-pages is shown on those pages alone. @param {Panel} panel */
export function bindPages({ store, view }) {
    const buttons = findAll("#pages button");
    for (const button of buttons) {
        button.onclick = () => view.update({ page: /** @type {Page} */ (button.dataset.page), hover: null });
    }
    store.watch([VIEW], () => {
        if (document.body.dataset.shows === view.page) return;
        document.body.dataset.shows = view.page;
        for (const button of buttons) showPressed(button, button.dataset.page === view.page);
        for (const element of findAll("[data-pages]")) {
            element.classList.toggle("elsewhere", !element.dataset.pages?.split(" ").includes(view.page));
        }
        makeTabs();
    });
}
