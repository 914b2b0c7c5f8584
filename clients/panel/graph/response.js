// The equalizer's response and phase, as the daemon reports them.

import { signed } from "../controls/format.js";
import { clamp } from "../controls/taper.js";
import { channelName } from "../link/rig.js";
import { plottedChannels } from "../view.js";
import { LANE_PX } from "./axes.js";
import { FONT, INK, bandGradient } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

// The ends of the daemon's lists, which are evenly spaced in octaves.
const [FROM_HZ, TO_HZ] = [10, 24000];
const HALF_TURN_DEGREES = 180;

/** @param {Axes} axes @param {number[]} values @param {(value: number) => number} yOf
 * @param {number} gapPx a step of more than this is left open */
function curveOf(axes, values, yOf, gapPx = Infinity) {
    const [from, to] = [axes.x(FROM_HZ), axes.x(TO_HZ)];
    const curve = new Path2D();
    values.map(yOf).forEach((y, at, all) => {
        const x = from + ((to - from) * at) / (values.length - 1);
        if (Math.abs(y - all[at - 1]) > gapPx) curve.moveTo(x, y);
        else curve.lineTo(x, y);
    });
    return curve;
}

/** The gain scale's two ends stand for half a turn either way.
 * @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {number[]} degrees */
function drawPhase(pen, axes, degrees) {
    /** @param {number} angle */
    const yOf = (angle) => axes.gain.y((angle / HALF_TURN_DEGREES) * axes.gain.maxDb);
    const wrapped = degrees.map((angle) => angle - 2 * HALF_TURN_DEGREES * Math.round(angle / (2 * HALF_TURN_DEGREES)));
    pen.lineWidth = 1.5;
    pen.strokeStyle = pen.fillStyle = INK.phase;
    pen.stroke(curveOf(axes, wrapped, yOf, yOf(0) - yOf(HALF_TURN_DEGREES)));
    for (const angle of [180, 90, -90, -180]) pen.fillText(`${signed(angle, 0)}°`, 34, yOf(angle) - 7);
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
export function drawResponse(pen, axes, panel) {
    const { store, view } = panel;
    const plotted = plottedChannels(panel);
    const bypassed = store.number("/master/bypass") === 1;
    const curves = plotted.map((channel) =>
        curveOf(axes, store.numbers(`/channel/${channel}/response`), (db) => clamp(axes.gain.y(db), 0, axes.height)),
    );
    const colours = plotted.map((_, at) => (bypassed ? INK.off : at === 0 ? INK.response : INK.otherChannel));

    pen.save();
    Object.assign(pen, { font: FONT, textAlign: "left", textBaseline: "middle", lineJoin: "bevel" });
    pen.beginPath();
    pen.rect(0, LANE_PX, axes.width, axes.floor - LANE_PX);
    pen.clip();
    if (view.page === "bands") {
        const area = new Path2D(curves[0]);
        area.lineTo(axes.x(TO_HZ), axes.gain.y(0));
        area.lineTo(axes.x(FROM_HZ), axes.gain.y(0));
        pen.fillStyle = bypassed ? INK.grid : bandGradient(pen, axes, 0.24);
        pen.fill(area);
    }
    if (view.plotsPhase) drawPhase(pen, axes, store.numbers(`/channel/${plotted[0]}/phase`));
    for (const at of Array.from(curves.keys()).reverse()) {
        pen.lineWidth = at === 0 ? 2.25 : 1.5;
        pen.strokeStyle = pen.fillStyle = colours[at];
        pen.stroke(curves[at]);
        if (curves.length > 1) pen.fillText(`— ${channelName(store, plotted[at])}`, 76, LANE_PX + 24 + 14 * at);
    }
    pen.restore();
}
