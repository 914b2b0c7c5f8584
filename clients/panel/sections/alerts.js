// What must be seen on every page and tab: mute, solo, bypass, learning, clipping and overload.

import { sentence, tell, warn } from "../controls/dialogs.js";
import { find, showText } from "../controls/dom.js";
import { BAND_LISTS } from "../link/band-lists.js";
import { channels, outputName, splits } from "../link/rig.js";

/** @import {Panel} from "../view.js" */

const HOW_TO_LEARN =
    "Under Noise, press Learn while only the noise plays, and Finish after a second or two. Or switch Adapt on.";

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

/** The strip with the lit switch may be scrolled away, or on another page. @param {Panel} panel */
function bindSolo({ store, bands }) {
    find("#soloed").onclick = () => bands.setAll("solo", Array(bands.count).fill(0));
    store.watch([BAND_LISTS.solo], () => {
        const soloed = store.numbers(BAND_LISTS.solo).flatMap((isSolo, band) => (isSolo ? [band + 1] : []));
        const which = soloed.length > 1 ? `${soloed.length} bands` : `band ${soloed[0]}`;
        showAlert("#soloed", soloed.length > 0 ? `Solo: ${which}` : "");
    });
}

/** A denoiser that has learned nothing does nothing, and one left learning would learn the music.
 * @param {Panel} panel */
function bindNoiseState({ store }) {
    const button = find("#noise-state");
    button.onclick = () => (store.number("/noise/learn") ? store.set("/noise/learn", 0) : tell(HOW_TO_LEARN));
    store.watch(["/noise/*", "/gate/enable"], () => {
        const isLearning = store.number("/noise/learn") === 1;
        const isIdle = store.number("/gate/enable") === 1 && store.text("/noise/advice") !== "";
        showAlert("#noise-state", isLearning ? "Learning the noise" : isIdle ? "No noise learned yet" : "");
        button.title = isLearning ? "Press to finish" : HOW_TO_LEARN;
    });
}

/** @param {Panel} panel */
export function bindAlerts(panel) {
    const { store } = panel;
    bindClipping(panel);
    bindSolo(panel);
    bindNoiseState(panel);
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
