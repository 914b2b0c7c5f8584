// The shapes that several of the graph's pictures share.

import { clamp } from "../controls/taper.js";
import { LANE_PX } from "./axes.js";
import { INK } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Point} from "./target.js" */

const TRACE_STEP_PX = 2;
const UNSEEN_PX = 0.3;

/** A round handle, with a ring if it is selected.
 * @param {CanvasRenderingContext2D} pen @param {Point} point @param {number} radius @param {string} colour
 * @param {boolean} isSelected */
export function drawDot(pen, { x, y }, radius, colour, isSelected) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.lineWidth = 3;
    pen.strokeStyle = INK.ground;
    pen.stroke();
    pen.fillStyle = colour;
    pen.fill();
    if (!isSelected) return;
    pen.beginPath();
    pen.arc(x, y, radius + 3.5, 0, 2 * Math.PI);
    pen.lineWidth = 1.5;
    pen.strokeStyle = INK.bright;
    pen.stroke();
}

/** Fills between a curve and a level, and outlines the curve.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {(hz: number) => number} dbAt @param {number} baseY
 * @param {string} colour */
export function drawShape(pen, axes, dbAt, baseY, colour) {
    pen.beginPath();
    let lastY = Infinity;
    const ys = Array.from({ length: Math.ceil(axes.width / TRACE_STEP_PX) + 1 }, (_, at) =>
        clamp(axes.gain.y(dbAt(axes.hz(at * TRACE_STEP_PX))), LANE_PX, axes.floor),
    );
    ys.forEach((y, at) => {
        // Most of a shape is level, and needs no points there.
        if (Math.abs(y - lastY) < UNSEEN_PX && Math.abs(ys[at + 1] - lastY) < UNSEEN_PX) return;
        pen.lineTo(at * TRACE_STEP_PX, (lastY = y));
    });
    pen.lineWidth = 1; // a hairline costs far less than a stroke
    pen.strokeStyle = pen.fillStyle = colour;
    pen.stroke();
    pen.lineTo(axes.width + TRACE_STEP_PX, baseY);
    pen.lineTo(0, baseY);
    pen.globalAlpha = 0.16;
    pen.fill();
    pen.globalAlpha = 1;
}

/** @param {CanvasRenderingContext2D} pen @param {string} text @param {Point} point @param {string} colour */
export function drawCentredText(pen, text, { x, y }, colour) {
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: colour });
    pen.fillText(text, x, y);
}
