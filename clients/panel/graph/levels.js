// The graph's moving layer: the spectrum or the bands' levels, and what the gate and the compressor do.

import { LANE_PX } from "./axes.js";
import { INK } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Bands} from "../link/bands.js" */
/** @import {Panel} from "../view.js" */

/** Each band's gain from the page's own processor, or else from both. Empty if none of them is on.
 * @param {Panel} panel */
export function dynamicsDb({ store, view }) {
    if (view.page === "outputs") return [];
    const gate = view.page !== "compressor" && store.number("/gate/enable") ? store.numbers("/meter/reduction") : [];
    const compressor = view.page !== "gate" && store.number("/comp/enable") ? store.numbers("/meter/compression") : [];
    return gate.length > 0 ? gate.map((db, band) => db + (compressor[band] ?? 0)) : compressor;
}

/** Fills and outlines the pen's path. @param {CanvasRenderingContext2D} pen @param {Axes} axes */
function paintLevels(pen, axes) {
    const fill = pen.createLinearGradient(0, LANE_PX, 0, axes.floor);
    fill.addColorStop(0, "rgba(120, 170, 230, 0.36)");
    fill.addColorStop(1, "rgba(120, 170, 230, 0.07)");
    pen.fillStyle = fill;
    pen.fill();
    pen.strokeStyle = "rgba(150, 192, 240, 0.55)";
    pen.stroke();
}

/** Of several bins in one pixel the highest is kept, so that no tone goes missing.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {number[]} frequencies @param {Float32Array} levels */
export function drawSpectrum(pen, axes, frequencies, levels) {
    if (frequencies.length !== levels.length || levels.length === 0) return;
    const [first, last] = [axes.x(frequencies[0]), axes.x(frequencies[frequencies.length - 1])];
    pen.beginPath();
    pen.moveTo(first - 12, axes.floor);
    let peakDb = -Infinity;
    let drawnX = -Infinity;
    frequencies.forEach((hz, bin) => {
        const x = axes.x(hz);
        peakDb = Math.max(peakDb, levels[bin]);
        if (x - drawnX < 1) return;
        pen.lineTo(x, Math.min(Math.max(axes.level.y(peakDb), LANE_PX), axes.floor));
        [drawnX, peakDb] = [x, -Infinity];
    });
    pen.lineTo(last + 4, axes.floor);
    paintLevels(pen, axes);
}

/** The steps of one value for each band, from `baseY` and back to it.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Bands} bands @param {number} baseY
 * @param {(band: number) => number} yOf */
function traceSteps(pen, axes, bands, baseY, yOf) {
    pen.beginPath();
    pen.moveTo(-1, baseY);
    for (let band = 0; band < bands.count; band++) {
        const { left, right } = axes.extent(bands.span(band));
        pen.lineTo(left || -1, yOf(band));
        pen.lineTo(right < axes.width ? right : right + 1, yOf(band));
    }
    pen.lineTo(axes.width + 1, baseY);
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Bands} bands @param {Float32Array} levels */
export function drawBandLevels(pen, axes, bands, levels) {
    if (levels.length !== bands.count) return;
    traceSteps(pen, axes, bands, axes.floor, (band) => axes.level.heldY(levels[band]));
    paintLevels(pen, axes);
}

/** It hangs from the top, on the scale of the levels. A boost hangs there too, in another colour.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Bands} bands @param {Float32Array} reduction */
export function drawReduction(pen, axes, bands, reduction) {
    if (reduction.length !== bands.count) return;
    pen.globalAlpha = 0.22;
    for (const sign of reduction.some((db) => db > 0.05) ? [1, -1] : [1]) {
        traceSteps(pen, axes, bands, axes.level.y(0), (band) => axes.level.heldY(sign * reduction[band]));
        pen.fillStyle = sign > 0 ? INK.reduction : INK.compressor;
        pen.fill();
    }
    pen.globalAlpha = 1;
}
