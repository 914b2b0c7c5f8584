// What must be seen on every page and tab: mute, bypass, clipping and overload.

import { sentence, warn } from "../controls/dialogs.js";
import { find, showText } from "../controls/dom.js";
import { channels, outputName, splits } from "../link/rig.js";

/** @import {Panel} from "../view.js" */

/** @param {string} selector @param {string} text */
function showAlert(selector, text) {
    showText(find(selector), text);
    find(selector).hidden = text === "";
}

/** It stays until it is pressed, since one clipped peak is over before anybody looks. @param {Panel} panel */
function bindClipping({ store }) {
    const clipped = new Set();
    for (const [meter, name] of Object.entries({ input: "input", output: "output", splits: "a split" })) {
        store.listen(`/meter/${meter}`, (peaks) => {
            if (!peaks.some((db) => Number(db) > 0)) return;
            showAlert("#clipped", `Clipped: ${Array.from(clipped.add(name)).join(", ")}`);
        });
    }
    find("#clipped").onclick = () => {
        clipped.clear();
        showAlert("#clipped", "");
    };
}

/** @param {Panel} panel */
export function bindAlerts(panel) {
    const { store } = panel;
    bindClipping(panel);
    find("#overload").onclick = () => warn(store.text("/status/overload"));
    store.watch(["/master/*", "/split/*", "/output/*", "/status/*", "/noise/listen"], () => {
        const muted = [
            ...splits(store).map((split) => [`/split/${split}/mute`, `Split ${split}`]),
            ...channels(store).map((channel) => [`/output/${channel}/mute`, outputName(store, channel)]),
        ].flatMap(([address, name]) => (store.number(address) ? [name] : []));
        const overload = store.text("/status/overload");
        showAlert(
            "#muted",
            store.number("/master/mute") ? "Muted" : muted.length > 0 ? `${muted.join(", ")} muted` : "",
        );
        showAlert("#bypassed", store.number("/master/bypass") ? "Bypassed" : "");
        showAlert("#listening", store.number("/noise/listen") ? "Playing what the gate removes" : "");
        showAlert("#overload", overload && "Overload");
        find("#overload").title = sentence(overload);
    });
}
