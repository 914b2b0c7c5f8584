// What each split carries, drawn over the frequency axis.

import { crossoverEdges, splits } from "../link/rig.js";
import { LANE_PX } from "./axes.js";
import { drawCentredText, drawDot, drawShape } from "./marks.js";
import { FONT, INK, splitColour } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

const AT_EDGE_DB = -6;
const LABEL_ROOM_PX = 44;
/** The power of the frequency with which each slope falls. A steep edge is too sharp to draw to scale.
 * @type {Record<string, number>} */
const ORDERS = { lr24: 4, lr48: 8, steep: 300 };

/** @param {Axes} axes @param {number} hz */
export const crossoverHandle = (axes, hz) => ({ x: axes.heldX(hz), y: axes.gain.y(AT_EDGE_DB) });

/** The ranges that a split carries. Routed by band there may be several, or none.
 * @param {Panel} panel @param {number} split */
export function splitRanges({ store, bands }, split) {
    const edges = crossoverEdges(store);
    if (edges.length > 0) {
        return split > edges.length + 1 ? [] : [{ lowHz: edges[split - 2] ?? 0, highHz: edges[split - 1] ?? Infinity }];
    }
    /** @type {{lowHz: number, highHz: number}[]} */
    const ranges = [];
    bands.routes.forEach((routed, band, routes) => {
        if (routed !== split) return;
        if (routes[band - 1] === split) ranges[ranges.length - 1].highHz = bands.span(band).highHz;
        else ranges.push(bands.span(band));
    });
    return ranges;
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel */
export function drawCrossover(pen, axes, panel) {
    const { store, view } = panel;
    const edges = crossoverEdges(store);
    const order = ORDERS[edges.length > 0 ? store.text("/crossover/slope") : "steep"];
    pen.font = `600 ${FONT}`;
    for (const split of splits(store)) {
        const colour = store.number(`/split/${split}/mute`) ? INK.off : splitColour(split);
        const gainDb = store.number(`/split/${split}/gain`);
        for (const range of splitRanges(panel, split)) {
            /** @param {number} hz */
            const dbAt = (hz) =>
                gainDb - 20 * Math.log10((1 + (range.lowHz / hz) ** order) * (1 + (hz / range.highHz) ** order));
            drawShape(pen, axes, dbAt, axes.floor, colour);
            const { left, right } = axes.extent(range);
            const label = right - left > LABEL_ROOM_PX ? `Split ${split}` : String(split);
            drawCentredText(pen, label, { x: (left + right) / 2, y: LANE_PX / 2 + 1 }, colour);
        }
    }
    edges.forEach((hz, edge) =>
        drawDot(pen, crossoverHandle(axes, hz), 7, INK.bright, view.isHovered("crossover", edge)),
    );
}
