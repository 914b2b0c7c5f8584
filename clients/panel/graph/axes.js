// Where a frequency, a gain or a level lies in the graph, in CSS pixels.

import { clamp } from "../controls/taper.js";

/** @import {Panel} from "../view.js" */

export const LOWEST_HZ = 15;
export const HIGHEST_HZ = 24000;
/** The strip along the top that holds the edges' handles. */
export const LANE_PX = 22;
const FREQUENCY_LABELS_PX = 22;
const MARGIN_PX = 14;
const SPECTRUM_FLOOR_DB = -96;
// A compressor works on the programme, which lies far above the noise that a gate works on.
const COMPRESSOR_FLOOR_DB = -80;
const CROSSOVER_SCALE_DB = [-36, 12];

/** @param {number} share of the width */
export const hzAtShare = (share) => LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** share;

/** A vertical scale in dB. */
class Scale {
    /** @param {number} minDb @param {number} maxDb @param {number} top @param {number} bottom */
    constructor(minDb, maxDb, top, bottom) {
        this.minDb = minDb;
        this.maxDb = maxDb;
        this.top = top;
        this.dbPerPx = (maxDb - minDb) / (bottom - top);
    }

    /** @param {number} db */
    y(db) {
        return this.top + (this.maxDb - db) / this.dbPerPx;
    }

    /** For a handle, which stays within reach when its value is off the scale. @param {number} db */
    heldY(db) {
        return this.y(clamp(db, this.minDb, this.maxDb));
    }

    /** @param {number} y */
    db(y) {
        return this.maxDb - (y - this.top) * this.dbPerPx;
    }
}

export class Axes {
    /** @param {number} width @param {number} height @param {Panel} panel */
    constructor(width, height, { view, bands }) {
        this.width = width;
        this.height = height;
        /** The lower end of the plot, above the frequency labels. */
        this.floor = height - FREQUENCY_LABELS_PX;
        const [top, bottom] = [LANE_PX + MARGIN_PX, this.floor - MARGIN_PX];
        const editsGain = view.field === "gain";
        const [lowestDb, highestDb] =
            view.page === "outputs" ? CROSSOVER_SCALE_DB : [-view.gainRangeDb, view.gainRangeDb];
        this.gain = new Scale(lowestDb, highestDb, top, bottom);
        const lowestThresholdDb = view.page === "compressor" ? COMPRESSOR_FLOOR_DB : bands.parameter("threshold").min;
        this.level = new Scale(editsGain ? SPECTRUM_FLOOR_DB : lowestThresholdDb, 0, top, bottom);
        /** The scale of what is being edited. */
        this.edited = editsGain ? this.gain : this.level;
    }

    /** @param {number} hz */
    x(hz) {
        return (this.width * Math.log(hz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ);
    }

    /** For 0 Hz, infinity and whatever else may lie outside. @param {number} hz */
    heldX(hz) {
        return clamp(this.x(hz), 0, this.width);
    }

    /** @param {number} x */
    hz(x) {
        return hzAtShare(clamp(x / this.width, 0, 1));
    }

    /** @param {{lowHz: number, highHz: number}} span */
    extent({ lowHz, highHz }) {
        return { left: this.heldX(lowHz), right: this.heldX(highHz) };
    }
}
