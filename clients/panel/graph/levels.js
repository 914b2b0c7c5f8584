// The graph's moving layer: the spectrum or the bands' levels, and the gate's reduction.

import { LANE_PX } from "./axes.js";
import { INK } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Bands} from "../link/bands.js" */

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

/** It hangs from the top, on the scale of the levels.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Bands} bands @param {Float32Array} reduction */
export function drawReduction(pen, axes, bands, reduction) {
    if (reduction.length !== bands.count) return;
    traceSteps(pen, axes, bands, axes.level.y(0), (band) => axes.level.heldY(reduction[band]));
    pen.fillStyle = INK.reduction;
    pen.globalAlpha = 0.17;
    pen.fill();
    pen.globalAlpha = 1;
}
