// The graph's rear layer: the grid, its labels, and the bands as columns.

import { fixed, shortHz, signed } from "../controls/format.js";
import { HIGHEST_HZ, LANE_PX, LOWEST_HZ } from "./axes.js";
import { FONT, INK } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

const HATCH_PX = 9;

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes */
function drawFrequencyGrid(pen, axes) {
    const labelled = axes.width > 560 ? [1, 2, 5] : [1, 3];
    pen.textAlign = "center";
    for (let decade = 10; decade < HIGHEST_HZ; decade *= 10) {
        for (let step = 1; step < 10; step++) {
            const hz = step * decade;
            if (hz < LOWEST_HZ || hz > HIGHEST_HZ) continue;
            pen.fillStyle = step === 1 ? INK.gridStrong : INK.grid;
            pen.fillRect(Math.round(axes.x(hz)), LANE_PX, 1, axes.floor - LANE_PX);
            pen.fillStyle = INK.label;
            if (labelled.includes(step)) pen.fillText(shortHz(hz), axes.x(hz), (axes.floor + axes.height) / 2 + 1);
        }
    }
    pen.fillStyle = INK.gridStrong;
    pen.fillRect(0, axes.floor, axes.width, 1);
}

/** Gains are labelled on the left and levels on the right.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {boolean} editsGain */
function drawDecibelGrid(pen, axes, editsGain) {
    const { minDb, maxDb } = axes.edited;
    const stepDb = editsGain ? (maxDb - minDb) / (axes.height > 300 && maxDb > 6 ? 8 : 4) : 20;
    for (let db = maxDb; db >= minDb; db -= stepDb) {
        const y = Math.round(axes.edited.y(db));
        pen.fillStyle = db === 0 ? INK.gridStrong : INK.grid;
        pen.fillRect(0, y, axes.width, 1);
        pen.textAlign = "left";
        pen.fillStyle = "#b9a273";
        if (editsGain) pen.fillText(signed(db, 0), 7, y - 7);
        pen.textAlign = "right";
        pen.fillStyle = editsGain ? INK.faintLabel : INK.label;
        pen.fillText(fixed(axes.level.db(y), 0) + (db === maxDb ? " dBFS" : ""), axes.width - 7, y - 7);
    }
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Path2D} area @param {string} colour */
function hatch(pen, axes, area, colour) {
    pen.save();
    pen.clip(area);
    pen.beginPath();
    for (let x = -axes.height; x < axes.width; x += HATCH_PX) {
        pen.moveTo(x, axes.height);
        pen.lineTo(x + axes.height, 0);
    }
    pen.strokeStyle = colour;
    pen.stroke();
    pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
function markBands(pen, axes, { bands, view }) {
    /** @param {number[]} marked @param {number} top @param {number} height */
    const columns = (marked, top, height) => {
        const area = new Path2D();
        for (const band of marked) {
            const { left, right } = axes.extent(bands.span(band));
            area.rect(left, top, right - left, height);
        }
        return area;
    };
    const unresolved = view.warnsOfNarrowBands ? bands.unresolved : [];
    const idle = Array.from(bands.centres.keys()).filter((band) => bands.isIdle(band));
    const height = axes.floor - LANE_PX;
    if (idle.length > 0) hatch(pen, axes, columns(idle, LANE_PX, height), "rgba(160, 185, 220, 0.14)");
    if (unresolved.length > 0) hatch(pen, axes, columns(unresolved, LANE_PX, height), "rgba(240, 178, 62, 0.09)");
    pen.fillStyle = INK.warning;
    pen.fill(columns(unresolved, axes.floor - 1, 2));
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
export function drawBackdrop(pen, axes, panel) {
    pen.font = FONT;
    pen.textBaseline = "middle";
    pen.fillStyle = "rgba(160, 185, 220, 0.04)";
    pen.fillRect(0, 0, axes.width, LANE_PX);
    drawFrequencyGrid(pen, axes);
    if (panel.view.editsBands) markBands(pen, axes, panel);
    drawDecibelGrid(pen, axes, panel.view.field === "gain");
}
