// Editing in the graph with a mouse, a pen or fingers.

import { FINE, stepsOfWheel } from "../controls/slider.js";
import { clamp, toTenth } from "../controls/taper.js";
import { LANE_PX } from "./axes.js";
import { bandHandle, edgeHandles } from "./curves.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{band: number, edge: boolean, handle: boolean}} Hit with `edge`, it is the band's upper edge */
/** @typedef {(from: Point, to: Point, event: PointerEvent) => void} Stroke takes each piece of a drag */

// A click or a tap wobbles by less than this, and must change nothing.
const DRAG_FROM_PX = 3;

/** @template T @param {T[]} candidates @param {(candidate: T) => number} distance @param {number} reach */
function nearest(candidates, distance, reach) {
    return candidates.filter((one) => distance(one) <= reach).sort((a, b) => distance(a) - distance(b))[0];
}

/** A finger takes an edge only by its handle: between narrow bands it would otherwise never get a gain.
 * @param {Axes} axes @param {Panel} panel @param {Point} point @param {boolean} finger @returns {Hit} */
function hitAt(axes, panel, { x, y }, finger) {
    const { bands, view } = panel;
    const reach = finger ? 22 : 11;
    const inLane = y < LANE_PX + (finger ? 8 : 0);
    if (!inLane && !view.isDrawing) {
        /** @param {number} band */
        const distance = (band) => {
            const handle = bandHandle(axes, panel, band);
            return Math.hypot(handle.x - x, handle.y - y);
        };
        const band = nearest(Array.from(bands.centres.keys()), distance, reach);
        if (band !== undefined) return { band, edge: false, handle: true };
    }
    if (inLane || !(finger || view.isDrawing)) {
        const found = nearest(edgeHandles(axes, panel), (handle) => Math.abs(handle.x - x), inLane ? reach : 4);
        if (found) return { band: found.edge, edge: true, handle: true };
    }
    return { band: bands.at(axes.hz(x)), edge: false, handle: false };
}

/** @param {Axes} axes @param {Panel} panel @param {number} band @returns {Stroke} */
function dragEdge(axes, { bands }, band) {
    let x = axes.x(bands.edges[band]);
    return (from, to, event) => {
        x += (to.x - from.x) * (event.shiftKey ? FINE : 1);
        bands.moveEdge(band, axes.hz(x));
    };
}

/** @param {Axes} axes @param {Panel} panel @param {number} band @returns {Stroke} */
function dragBand(axes, { bands, view }, band) {
    // A value under the scale is picked up where its handle is shown.
    let db = Math.max(bands.get(view.field, band), axes.edited.minDb);
    return (from, to, event) => {
        db += (from.y - to.y) * axes.edited.dbPerPx * (event.shiftKey ? FINE : 1);
        bands.set(view.field, band, toTenth(db));
    };
}

/** @param {Axes} axes @param {Panel} panel @returns {Stroke} */
function dragAllBands(axes, { bands, view }) {
    const start = bands.centres.map((_, band) => bands.get(view.field, band));
    let offsetDb = 0;
    return (from, to, event) => {
        offsetDb += (from.y - to.y) * axes.edited.dbPerPx * (event.shiftKey ? FINE : 1);
        bands.setAll(
            view.field,
            start.map((db) => db + toTenth(offsetDb)),
        );
    };
}

/** Every band that the stroke crosses is set, however fast it moves.
 * @param {Axes} axes @param {Panel} panel @returns {Stroke} */
function drawBands(axes, { bands, view }) {
    return (from, to, event) => {
        const ends = [from, to].map(({ x }) => bands.at(axes.hz(x)));
        /** @type {[number, number][]} */
        const changes = [];
        for (let band = Math.min(...ends); band <= Math.max(...ends); band++) {
            const share =
                ends[0] === ends[1] ? 1 : clamp((axes.x(bands.centres[band]) - from.x) / (to.x - from.x), 0, 1);
            const db = axes.edited.db(from.y + share * (to.y - from.y));
            changes.push([band, event.altKey ? Number(bands.parameter(view.field).initial) : toTenth(db)]);
        }
        bands.setSeveral(view.field, changes);
        view.update({ chosenBand: ends[1], hover: { band: ends[1], edge: false } });
    };
}

/** @param {HTMLElement} surface @param {() => Axes} presentAxes @param {Panel} panel */
export function bindPointer(surface, presentAxes, panel) {
    const { bands, view } = panel;
    /** Each finger has its own. @type {Map<number, {last: Point, moved: boolean, stroke: Stroke}>} */
    const drags = new Map();
    let finger = false;

    /** @param {MouseEvent} event */
    const pointOf = ({ clientX, clientY }) => {
        const { left, top } = surface.getBoundingClientRect();
        return { x: clientX - left, y: clientY - top };
    };
    /** @param {MouseEvent} event */
    const hitOf = (event) => hitAt(presentAxes(), panel, pointOf(event), finger);
    /** @param {Hit} hit @param {PointerEvent} event */
    const strokeFor = (hit, event) => {
        if (hit.edge) return dragEdge(presentAxes(), panel, hit.band);
        if (event.ctrlKey || event.metaKey) return dragAllBands(presentAxes(), panel);
        return view.isDrawing ? drawBands(presentAxes(), panel) : dragBand(presentAxes(), panel, hit.band);
    };

    surface.addEventListener("pointerdown", (event) => {
        if (event.button !== 0 || bands.count === 0) return;
        finger = event.pointerType === "touch";
        const hit = hitOf(event);
        surface.setPointerCapture(event.pointerId);
        drags.set(event.pointerId, { last: pointOf(event), moved: false, stroke: strokeFor(hit, event) });
        view.update({ hover: hit, dragging: true, chosenBand: hit.edge ? view.band : hit.band });
    });
    surface.addEventListener("pointermove", (event) => {
        const drag = drags.get(event.pointerId);
        const point = pointOf(event);
        if (drag) {
            drag.moved ||= Math.hypot(point.x - drag.last.x, point.y - drag.last.y) >= DRAG_FROM_PX;
            if (!drag.moved) return;
            drag.stroke(drag.last, point, event);
            drag.last = point;
        } else if (bands.count > 0) {
            finger = false;
            const hit = hitOf(event);
            surface.style.cursor = hit.edge
                ? "ew-resize"
                : hit.handle
                  ? "ns-resize"
                  : view.isDrawing
                    ? "crosshair"
                    : "";
            if (hit.band !== view.hover?.band || hit.edge !== view.hover.edge) view.update({ hover: hit });
        }
    });
    surface.addEventListener("lostpointercapture", (event) => {
        drags.delete(event.pointerId);
        view.update({ dragging: drags.size > 0 });
    });
    surface.addEventListener("pointerleave", () => view.update({ hover: null }));
    surface.addEventListener("dblclick", (event) => {
        const hit = hitOf(event);
        if (hit.edge) bands.removeEdge(hit.band);
        else if (hit.handle) bands.reset(view.field, hit.band);
        else bands.addEdge(presentAxes().hz(pointOf(event).x));
    });
    surface.addEventListener(
        "wheel",
        (event) => {
            const hit = hitOf(event);
            if (hit.edge || !hit.handle) return;
            event.preventDefault();
            bands.set(view.field, hit.band, toTenth(bands.get(view.field, hit.band) + stepsOfWheel(event) / 10));
        },
        { passive: false },
    );
}
