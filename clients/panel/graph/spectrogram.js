// The recent past of the spectrum, flowing down from the graph on the same frequency axis.

import { findAs } from "../controls/dom.js";
import { clamp } from "../controls/taper.js";
import { VIEW } from "../view.js";
import { hzAtShare } from "./axes.js";
import { heat } from "./palette.js";

/** @import {Panel} from "../view.js" */

const ROWS_PER_SECOND = 20;
const [QUIET_DB, LOUD_DB] = [-96, -12];
const COLOURS = Array.from({ length: 256 }, (_, step) => [...heat(step / 255), 255]);

/** For each column, the bins that fall in it, or else the nearest; none outside the spectrum.
 * @param {number[]} frequencies @param {number} columns */
function binsOfColumns(frequencies, columns) {
    const upperEdges = frequencies.map((hz, bin) => Math.sqrt(hz * (frequencies[bin + 1] ?? hz)));
    /** @param {number} column */
    const binAt = (column) => upperEdges.findIndex((edge) => edge >= hzAtShare(column / columns));
    return Array.from({ length: columns }, (_, column) => {
        const first = binAt(column);
        const outside = first < 0 || hzAtShare((column + 1) / columns) < frequencies[0];
        return outside ? { first: 0, end: 0 } : { first, end: Math.max(first + 1, binAt(column + 1)) };
    });
}

/** Returns what moves it on by some seconds. @param {Panel} panel */
export function bindSpectrogram({ store, view }) {
    const canvas = findAs(HTMLCanvasElement, "#spectrogram");
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const row = pen.createImageData(canvas.width, 1);
    let columns = binsOfColumns([], canvas.width);
    let rowsDue = 0;

    store.watch(["/analysis/frequencies"], () => {
        columns = binsOfColumns(store.numbers("/analysis/frequencies"), canvas.width);
    });
    store.watch([VIEW], () => (canvas.hidden = !view.spectrogram));

    return (/** @type {number} */ seconds) => {
        rowsDue = view.spectrogram ? rowsDue + seconds * ROWS_PER_SECOND : 0;
        const rows = Math.floor(rowsDue);
        if (rows === 0) return;
        rowsDue -= rows;
        const levels = store.numbers("/meter/spectrum");
        columns.forEach(({ first, end }, column) => {
            const share = (Math.max(...levels.slice(first, end)) - QUIET_DB) / (LOUD_DB - QUIET_DB);
            row.data.set(COLOURS[Math.round(255 * clamp(share, 0, 1))], 4 * column);
        });
        pen.drawImage(canvas, 0, rows);
        for (let y = 0; y < rows; y++) pen.putImageData(row, 0, y);
    };
}
