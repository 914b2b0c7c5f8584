// The peak meters of the input and the output, one bar for each channel.

import { Ballistics, SILENCE_DB } from "../controls/ballistics.js";
import { find, findAll, showText } from "../controls/dom.js";
import { signed } from "../controls/format.js";
import { clamp } from "../controls/taper.js";

/** @import {Panel} from "../view.js" */

const FLOOR_DB = -60; // as on the scale in index.html

/** The number holds the highest peak until it is clicked. @param {HTMLElement} meter @param {Panel} panel */
function bindPeakMeter(meter, { store }) {
    const address = meter.dataset.peaks ?? "";
    const [bars, number] = [find(".bars", meter), find("button", meter)];
    const ballistics = new Ballistics(0.4);
    let highestDb = SILENCE_DB;

    const showHighest = () => {
        highestDb = Math.max(highestDb, ...store.numbers(address));
        showText(number, highestDb < -99.9 ? "−∞" : signed(highestDb, 1));
        number.classList.toggle("over", highestDb > 0);
    };
    store.watch([address], showHighest);
    number.onclick = () => {
        highestDb = SILENCE_DB;
        showHighest();
    };

    return (/** @type {number} */ seconds) => {
        if (!ballistics.follow(store.numbers(address), seconds)) return;
        if (bars.children.length !== ballistics.levels.length) {
            bars.replaceChildren(...Array.from(ballistics.levels, () => document.createElement("i")));
        }
        // Each element is a shutter that covers the unlit part of its bar.
        findAll("i", bars).forEach((shutter, channel) => {
            shutter.style.transform = `scaleY(${clamp(ballistics.levels[channel] / FLOOR_DB, 0, 1).toFixed(3)})`;
        });
    };
}

/** Returns, for each meter, what moves it on by some seconds. @param {Panel} panel */
export function bindPeaks(panel) {
    return findAll("[data-peaks]").map((meter) => bindPeakMeter(meter, panel));
}
