// The filter's length, what it costs in latency, and the bands that it cannot resolve.

import { find, findAs, showText } from "../controls/dom.js";
import { quantity } from "../controls/format.js";
import { showOptions } from "../controls/widgets.js";
import { BAND_LISTS } from "../link/bands.js";
import { VIEW } from "../view.js";

/** @import {Panel} from "../view.js" */

const TAPS_PER_SECOND = 48000; // whatever the sample rate
const SHORTEST_OFFERED = 255;
const LATENCY = ["/engine/taps", "/engine/latency", "/status/rate"];

/** The latency that another length would give: a linear-phase filter delays by half its length.
 * @param {Panel} panel @param {number} taps */
function latencyText({ store }, taps) {
    const present = store.number("/engine/latency") / (store.number("/status/rate") || TAPS_PER_SECOND);
    return quantity(1000 * (present + (taps - store.number("/engine/taps")) / 2 / TAPS_PER_SECOND), "ms");
}

/** @param {Panel} panel */
function bindLengthMenu(panel) {
    const { store, schema } = panel;
    const { max, description } = schema.of("/engine/taps");
    const select = findAs(HTMLSelectElement, "#taps");
    select.title = description;
    select.onchange = () => store.set("/engine/taps", Number(select.value));
    store.watch(LATENCY, () => {
        const present = store.number("/engine/taps");
        const lengths = new Set([present]);
        for (let taps = SHORTEST_OFFERED; taps <= max; taps = 2 * taps + 1) lengths.add(taps);
        /** @type {[string, string][]} */
        const options = [...lengths]
            .sort((a, b) => a - b)
            .map((taps) => [`${taps}`, `${taps} · ${latencyText(panel, taps)}`]);
        showOptions(select, options, String(present));
        showText(find("#latency"), latencyText(panel, present));
        find("#latency").title = `${store.number("/engine/latency")} samples`;
    });
}

/** @param {number[]} bands from 0, rising */
function subject(bands) {
    if (bands.length === 1) return `Band ${bands[0] + 1} is`;
    const [first, last] = [bands[0] + 1, bands[bands.length - 1] + 1];
    return last - first === bands.length - 1 ? `Bands ${first}–${last} are` : `${bands.length} bands are`;
}

/** @param {Panel} panel */
function bindNotice(panel) {
    const { store, bands, view } = panel;
    const [notice, remedy, reason] = ["#unresolved", "#resolve", "#unresolved span"].map((selector) => find(selector));
    const neededTaps = () => Math.max(0, ...store.numbers("/layout/needed-taps"));
    /** @type {string | null} */
    let dismissed = null;

    remedy.onclick = () => store.set("/engine/taps", neededTaps());
    find("#dismiss").onclick = () => {
        dismissed = reason.textContent;
        notice.hidden = true;
    };
    store.watch([...LATENCY, "/layout/unresolved", "/layout/needed-taps", BAND_LISTS.gain, VIEW], () => {
        const { unresolved } = bands;
        // A noise reducer's bands overlap on purpose, and a long filter would spoil it.
        const equalizes = view.field === "gain" && (!view.isDense || new Set(store.values(BAND_LISTS.gain)).size > 1);
        const cause = `too narrow for ${store.number("/engine/taps")} taps and may be over 1 dB off`;
        showText(reason, unresolved.length > 0 ? `${subject(unresolved)} ${cause}` : "");
        showText(remedy, `Use ${neededTaps()} · ${latencyText(panel, neededTaps())}`);
        remedy.hidden = neededTaps() === 0;
        notice.hidden = !equalizes || unresolved.length === 0 || reason.textContent === dismissed;
    });
}

/** @param {Panel} panel */
export function bindFilterLength(panel) {
    bindLengthMenu(panel);
    bindNotice(panel);
}
