// The tools above the graph, and the tabs that stand in for the rack on a phone.

import { find, findAll, findAs, showPressed, showText } from "../controls/dom.js";
import { VIEW } from "../view.js";

/** @import {Panel} from "../view.js" */

/** @param {Panel} panel */
export function bindToolbar({ store, bands, view }) {
    find("#edit-gain").onclick = () => view.update({ field: "gain" });
    find("#edit-threshold").onclick = () => view.update({ field: "threshold" });
    find("#pencil").onclick = () => view.update({ pencil: !view.pencil });
    find("#show-spectrogram").onclick = () => view.update({ spectrogram: !view.spectrogram });
    find("#gain-range").onclick = () => view.nextGainRange();
    find("#reset-all").onclick = () => {
        bands.setAll(view.field, Array(bands.count).fill(bands.parameter(view.field).initial));
    };

    store.watch([VIEW, "/layout/centers"], () => {
        showPressed(find("#edit-gain"), view.field === "gain");
        showPressed(find("#edit-threshold"), view.field === "threshold");
        showPressed(find("#pencil"), view.isDrawing);
        showPressed(find("#show-spectrogram"), view.spectrogram);
        showText(find("#gain-range"), `±${view.gainRangeDb} dB`);
        findAs(HTMLButtonElement, "#pencil").disabled = view.isDense;
        findAs(HTMLButtonElement, "#gain-range").disabled = view.field !== "gain";
    });
}

export function bindTabs() {
    const tabs = findAll("#tabs button");
    for (const tab of tabs) {
        tab.onclick = () => {
            for (const other of tabs) {
                showPressed(other, other === tab);
                find(`#${other.getAttribute("aria-controls")}`).classList.toggle("open", other === tab);
            }
        };
    }
}
