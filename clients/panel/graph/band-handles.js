// The bands in the graph: their columns, edges and handles.

import { clamp } from "../controls/taper.js";
import { LANE_PX } from "./axes.js";
import { drawDot } from "./marks.js";
import { INK, bandColour, bandGradient } from "./palette.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */
/** @typedef {(pen: CanvasRenderingContext2D, axes: Axes, panel: Panel) => void} Drawing */

const EDGE_HANDLE_ROOM_PX = 14;

/** The edges that have a handle: those with room for one, and the selected band's.
 * @param {Axes} axes @param {Panel} panel */
export function edgeHandles(axes, { bands, view }) {
    const places = bands.edges.map((hz) => axes.x(hz));
    /** @param {number} edge */
    const hasRoom = (edge) =>
        !view.isDense &&
        [edge - 1, edge + 1].every((other) => !(Math.abs(places[other] - places[edge]) < EDGE_HANDLE_ROOM_PX));
    return places
        .map((x, edge) => ({ x, edge }))
        .filter(({ edge }) => edge === view.band || edge === view.band - 1 || hasRoom(edge));
}

/** @param {Axes} axes @param {Panel} panel @param {number} band */
export function bandHandle(axes, { bands, view }, band) {
    const x = clamp(axes.x(bands.centres[band]), 8, axes.width - 8);
    return { x, y: axes.edited.heldY(bands.baseDb(view.field, band) + bands.get(view.field, band)) };
}

/** The bands that have a handle. @param {Panel} panel */
export const handledBands = ({ bands, view }) => (view.isDense ? [view.band] : Array.from(bands.centres.keys()));

/** Grey while the page's gate or compressor is off. @param {Panel} panel */
function thresholdInk({ store, view }) {
    if (view.page === "compressor") return store.number("/comp/enable") ? INK.compressor : INK.off;
    return store.number("/gate/enable") ? INK.threshold : INK.off;
}

/** @type {Drawing} */
function drawColumns(pen, axes, { bands, view }) {
    /** @param {number} band @param {number} alpha */
    const light = (band, alpha) => {
        const { left, right } = axes.extent(bands.span(band));
        pen.fillStyle = `rgba(200, 215, 240, ${right - left < 8 ? 4 * alpha : alpha})`;
        pen.fillRect(left, 0, Math.max(right - left, 1), axes.floor);
    };
    light(view.band, 0.05);
    if (view.hover?.kind === "band" && view.hover.index < bands.count) light(view.hover.index, 0.03);

    // The coloured line under the handles has a gap wherever a band is silent.
    pen.fillStyle = bandGradient(pen, axes, 0.6);
    pen.fillRect(0, LANE_PX - 2, axes.width, 2);
    for (let band = 0; band < bands.count; band++) {
        if (!bands.isSilenced(band)) continue;
        const { left, right } = axes.extent(bands.span(band));
        pen.clearRect(left, LANE_PX - 2, right - left, 2);
    }
}

/** @type {Drawing} */
function drawEdges(pen, axes, panel) {
    const line = `rgba(200, 215, 240, ${clamp(axes.width / panel.bands.count / 500, 0.05, 0.2)})`; // fainter when many
    for (const { x, edge } of edgeHandles(axes, panel)) {
        const lit = panel.view.isHovered("edge", edge);
        const column = Math.round(x);
        pen.fillStyle = lit ? INK.bright : line;
        pen.fillRect(column, LANE_PX, 1, axes.floor - LANE_PX);
        pen.fillStyle = lit ? INK.bright : "#7c889b";
        pen.fill(new Path2D(`M${column - 3} 5h7v9l-3.5 5l-3.5 -5z`));
    }
}

/** What is set, as one line through all bands. @type {Drawing} */
function drawSettingCurve(pen, axes, panel) {
    const { bands, view } = panel;
    pen.beginPath();
    for (let band = 0; band < bands.count; band++) {
        const { x, y } = bandHandle(axes, panel, band);
        const { left, right } = axes.extent(bands.span(band));
        // A band that is wide enough to be seen is shown as the step that it is.
        for (const end of right - left > 6 ? [left + 1, right - 1] : [x]) pen.lineTo(end, y);
    }
    pen.lineJoin = "bevel";
    pen.lineWidth = view.field === "gain" ? 1 : 2;
    pen.strokeStyle = view.field === "gain" ? "rgba(238, 242, 248, 0.55)" : thresholdInk(panel);
    pen.stroke();
}

/** @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {Panel} panel @param {number} band */
function drawHandle(pen, axes, panel, band) {
    const { bands, view } = panel;
    const { x, y } = bandHandle(axes, panel, band);
    const { left, right } = axes.extent(bands.span(band));
    const editsGain = view.field === "gain";
    const isExempt = view.page === "gate" ? !bands.get("gate", band) : bands.get("comp/ratio", band) === 1;
    const inactive = bands.isIdle(band) || (editsGain ? bands.isSilenced(band) : isExempt);
    const colour = inactive ? INK.off : editsGain ? bandColour(bands.centres[band]) : thresholdInk(panel);
    const radius = clamp((right - left) / 4, 3.5, 6.5) + (view.isHovered("band", band) ? 1.5 : 0);

    pen.fillStyle = colour;
    if (!editsGain) pen.fillRect(left + 1, y - 1, right - left - 1, 2);
    drawDot(pen, { x, y }, radius, colour, band === view.band);
}

/** What lies behind the response. @type {Drawing} */
export function drawBandColumns(pen, axes, panel) {
    drawColumns(pen, axes, panel);
    drawEdges(pen, axes, panel);
    if (panel.view.isDense) drawSettingCurve(pen, axes, panel);
}

/** @type {Drawing} */
export function drawBandHandles(pen, axes, panel) {
    for (const band of handledBands(panel)) drawHandle(pen, axes, panel, band);
}
