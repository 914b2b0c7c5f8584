// Editing filters in the graph.

import { toTenth } from "../controls/taper.js";
import { hasGain, hasQ } from "../link/filters.js";
import { filterHandle } from "./filter-handles.js";
import { nearest, reachPx } from "./target.js";

/** @import {Axes} from "./axes.js" */
/** @import {Filter} from "../link/filters.js" */
/** @import {Panel} from "../view.js" */
/** @import {Point, Stroke, Target} from "./target.js" */

/** @param {Axes} axes @param {Panel} panel @param {Filter} filter @returns {Stroke} */
function dragFilter(axes, { filters }, filter) {
    // It moves from its value, and not from its handle, which may be held at the graph's rim.
    let { frequency, gain } = filter;
    return ({ from, to, pace }) => {
        frequency *= (axes.hz(1) / axes.hz(0)) ** ((to.x - from.x) * pace);
        gain += (from.y - to.y) * axes.gain.dbPerPx * pace;
        const vertical = hasGain(filter) ? { gain: toTenth(gain) } : {};
        filters.set(filter.number, { frequency: Number(frequency.toPrecision(4)), ...vertical });
    };
}

/** Returns what takes the fingers' distance. Twice as far apart is twice as wide.
 * @param {Panel} panel @param {number} startPx */
export function pinchFilter({ filters, view }, startPx) {
    const filter = filters.get(view.filter);
    if (!view.filter || !hasQ(filter)) return null;
    return (/** @type {number} */ px) =>
        filters.set(filter.number, { q: Number(((filter.q * startPx) / px).toPrecision(3)) });
}

/** @param {Axes} axes @param {Panel} panel @param {Point} point @param {boolean} finger @returns {Target} */
export function filterTarget(axes, panel, { x, y }, finger) {
    const { filters, view } = panel;
    const selected = view.filter;
    /** Of two in one place, the selected one is taken. @param {Filter} filter */
    const distance = (filter) => {
        const handle = filterHandle(axes, filter);
        return Math.hypot(handle.x - x, handle.y - y) - (filter.number === selected ? 2 : 0);
    };
    const filter = nearest(filters.active, distance, reachPx(finger));
    if (!filter) {
        /** @param {number} db */
        const add = (db) => view.update({ chosenFilter: filters.add(axes.hz(x), db, view.channel) });
        return { hover: null, doubleClick: () => add(axes.gain.db(y)), doubleTap: () => add(0) };
    }
    return {
        hover: { kind: "filter", index: filter.number },
        selection: { chosenFilter: filter.number },
        cursor: hasGain(filter) ? "move" : "ew-resize",
        stroke: () => dragFilter(axes, panel, filter),
        doubleClick: () => filters.remove(filter.number),
        wheel: (steps) => filters.narrow(filter.number, steps),
    };
}
