// The level and the gain reduction in each strip, on one canvas behind them all.

import { Ballistics, SILENCE_DB } from "../controls/ballistics.js";
import { freshPen } from "../controls/canvas.js";
import { findAll, findAs } from "../controls/dom.js";
import { clamp, levelTaper } from "../controls/taper.js";
import { dynamicsDb } from "../graph/levels.js";
import { INK, bandColour } from "../graph/palette.js";

/** @import {Panel} from "../view.js" */

const FULL_REDUCTION_DB = -30;

export class StripMeters {
    #canvas = findAs(HTMLCanvasElement, "#strip-meters");
    #levels = new Ballistics(0.15);
    #reductions = new Ballistics(0.04);
    /** @type {{band: number, x: number, width: number}[]} */
    #bars = [];
    #size = { width: 0, height: 0 };
    #panel;

    /** @param {Panel} panel */
    constructor(panel) {
        this.#panel = panel;
    }

    /** Finds where the meters go, after the strips have changed or moved. @param {HTMLElement} row @param {number} firstBand */
    fit(row, firstBand) {
        const origin = row.getBoundingClientRect();
        const boxes = findAll(".threshold", row).map((element) => element.getBoundingClientRect());
        if (boxes.length === 0) return;
        const left = origin.left - row.scrollLeft;
        this.#bars = boxes.map(({ x, width }, at) => ({ band: firstBand + at, x: x - left, width }));
        this.#size = { width: Math.floor(boxes[boxes.length - 1].right - left), height: Math.round(boxes[0].height) };
        const { width, height } = this.#size;
        Object.assign(this.#canvas.style, {
            top: `${Math.round(boxes[0].top - origin.top)}px`,
            width: `${width}px`,
            height: `${height}px`,
        });
        this.#draw();
    }

    /** @param {number} seconds */
    advance(seconds) {
        const levelsMoved = this.#levels.follow(this.#panel.store.numbers("/meter/bands"), seconds);
        const reductionsMoved = this.#reductions.follow(dynamicsDb(this.#panel), seconds);
        if (levelsMoved || reductionsMoved) this.#draw();
    }

    #draw() {
        const { bands } = this.#panel;
        const { height } = this.#size;
        const pen = freshPen(this.#canvas, this.#size);
        const scale = levelTaper(bands.parameter("threshold"));
        for (const { band, x, width } of this.#bars) {
            /** A bar between two shares of the strip's own width. @param {number} from @param {number} to @param {number} top @param {number} length */
            const bar = (from, to, top, length) =>
                pen.fillRect(Math.round(x + from * width), top, Math.round((to - from) * width), length);
            pen.fillStyle = INK.trough;
            bar(0.2, 0.58, 0, height);
            pen.fillStyle = bands.isSilenced(band) ? INK.off : bandColour(bands.centres[band] ?? 0, 0.62);
            bar(0.2, 0.58, height, -height * scale.toPosition(this.#levels.levels[band] ?? SILENCE_DB));
            pen.fillStyle = INK.reduction;
            bar(0.66, 0.8, 0, height * clamp((this.#reductions.levels[band] ?? 0) / FULL_REDUCTION_DB, 0, 1));
        }
    }
}
