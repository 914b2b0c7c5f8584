// The label that follows whatever the pointer is on.

import { find, showText } from "../controls/dom.js";
import { fixed, gainText, hzText, noteName } from "../controls/format.js";
import { clamp } from "../controls/taper.js";
import { LANE_PX } from "./axes.js";
import { bandHandle } from "./curves.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

/** Why a band does not do all that it is told; empty if it does. @param {Panel} panel @param {number} band */
export function bandTrouble({ bands, store }, band) {
    if (bands.isIdle(band)) return "Idle: above half the sample rate";
    const taps = bands.neededTaps(band);
    if (taps === undefined) return "";
    return taps
        ? `Too narrow for ${store.number("/engine/taps")} taps: needs ${taps}`
        : "Too narrow for any filter length";
}

/** @param {Axes} axes @param {Panel} panel @param {{band: number, edge: boolean}} hover */
function describe(axes, panel, { band, edge }) {
    const { bands, view } = panel;
    if (edge) {
        const hz = bands.edges[band];
        return { x: axes.x(hz), y: LANE_PX, value: hzText(hz), detail: `Edge · ${noteName(hz)}`, trouble: "" };
    }
    const db = bands.get(view.field, band);
    const hz = bands.centres[band];
    return {
        ...bandHandle(axes, panel, band),
        value: view.field === "gain" ? `${gainText(db, bands.parameter("gain").min)} dB` : `${fixed(db, 1)} dBFS`,
        detail: `${hzText(hz)} · ${noteName(hz)}`,
        trouble: bandTrouble(panel, band),
    };
}

/** @param {Axes} axes @param {Panel} panel */
export function showReadout(axes, panel) {
    const { bands, view } = panel;
    const readout = find("#readout");
    const hover = view.hover && view.hover.band < (view.hover.edge ? bands.edges.length : bands.count) && view.hover;
    readout.hidden = !hover;
    if (!hover) return;

    const { x, y, value, detail, trouble } = describe(axes, panel, hover);
    showText(find("b", readout), value);
    showText(find("span", readout), detail);
    showText(find("em", readout), trouble);
    const { offsetWidth: width, offsetHeight: height } = readout;
    const above = y - height - 18;
    const left = clamp(x - width / 2, 4, axes.width - width - 4);
    readout.style.translate = `${Math.round(left)}px ${Math.round(above > LANE_PX ? above : y + 18)}px`;
}
