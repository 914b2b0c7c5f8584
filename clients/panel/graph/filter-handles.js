// The filters as numbered points, with the selected one's own shape.

import { clamp } from "../controls/taper.js";
import { hasGain } from "../link/filters.js";
import { channelName } from "../link/rig.js";
import { filterDb } from "./filter-shape.js";
import { drawCentredText, drawDot, drawShape } from "./marks.js";
import { FONT, INK, bandColour } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Filter} from "../link/filters.js" */
/** @import {Panel} from "../view.js" */

const RADIUS_PX = 9;

/** @param {Axes} axes @param {Filter} filter */
export function filterHandle(axes, filter) {
    const x = clamp(axes.x(filter.frequency), RADIUS_PX, axes.width - RADIUS_PX);
    return { x, y: axes.gain.heldY(hasGain(filter) ? filter.gain : 0) };
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
export function drawSelectedFilter(pen, axes, { filters, view }) {
    if (!view.filter) return;
    const filter = filters.get(view.filter);
    drawShape(pen, axes, (hz) => filterDb(filter, hz), axes.gain.y(0), bandColour(filter.frequency));
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
export function drawFilterHandles(pen, axes, { store, filters, view }) {
    const selected = view.filter;
    pen.font = `600 ${FONT}`;
    for (const filter of filters.active.sort((a, b) => Number(a.number === selected) - Number(b.number === selected))) {
        const { number, channel } = filter;
        const point = filterHandle(axes, filter);
        const isElsewhere = view.channel > 0 && channel > 0 && channel !== view.channel;
        const colour = isElsewhere ? INK.off : bandColour(filter.frequency);
        drawDot(pen, point, RADIUS_PX + (view.isHovered("filter", number) ? 1.5 : 0), colour, number === selected);
        drawCentredText(pen, String(number), { x: point.x, y: point.y + 0.5 }, INK.ground);
        if (channel > 0) drawCentredText(pen, channelName(store, channel), { x: point.x, y: point.y + 22 }, colour);
    }
}
