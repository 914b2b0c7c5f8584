// The label for whatever the pointer is on.

import { find, showText } from "../controls/dom.js";
import { choiceText, fixed, gainText, hzText, noteName, signed } from "../controls/format.js";
import { clamp } from "../controls/taper.js";
import { hasGain, hasQ } from "../link/filters.js";
import { crossoverEdges } from "../link/rig.js";
import { LANE_PX } from "./axes.js";
import { bandHandle } from "./band-handles.js";
import { filterHandle } from "./filter-handles.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */

const CLEARANCE_PX = 26;

/** @param {string} fault @param {number | undefined} taps what would resolve it */
function tapsTrouble(fault, taps) {
    if (taps === undefined) return "";
    return taps ? `${fault}: needs ${taps} taps` : `${fault} for any number of taps`;
}

/** Why a band does not do all that it is told; empty if it does. @param {Panel} panel @param {number} band */
export function bandTrouble({ bands, view }, band) {
    if (bands.isIdle(band)) return "Idle: above half the sample rate";
    return view.warnsOfNarrowBands ? tapsTrouble("Too narrow", bands.neededTaps(band)) : "";
}

/** @param {number} hz */
const pitchText = (hz) => `${hzText(hz)} · ${noteName(hz)}`;

/** The label's lines, and the place that it must keep clear. Null if that thing has gone.
 * @param {Axes} axes @param {Panel} panel @param {NonNullable<Panel["view"]["hover"]>} hover */
function describe(axes, panel, { kind, index }) {
    const { store, bands, filters, view } = panel;
    if (kind === "filter") {
        const filter = filters.get(index);
        const { x, y } = filterHandle(axes, filter);
        const value = hasGain(filter) ? `${signed(filter.gain, 1)} dB` : choiceText(filter.type);
        const width = hasQ(filter) ? `Q ${fixed(filter.q, 2)}` : `${filter.slope} dB/oct`;
        const lines = [
            value,
            `${pitchText(filter.frequency)} · ${width}`,
            tapsTrouble("Too sharp", filters.neededTaps(index)),
        ];
        return filters.isOn(index) ? { left: x, right: x, y, lines } : null;
    }
    if (kind !== "band") {
        const hz = (kind === "edge" ? bands.edges : crossoverEdges(store))[index];
        const lines = [hzText(hz), `${kind === "edge" ? "Edge" : "Crossover"} · ${noteName(hz)}`, ""];
        return hz ? { left: axes.x(hz), right: axes.x(hz), y: axes.floor, lines } : null;
    }
    if (index >= bands.count) return null;
    const db = bands.get(view.field, index);
    const value = view.field === "gain" ? `${gainText(db, bands.parameter("gain").min)} dB` : `${fixed(db, 1)} dBFS`;
    const lines = [value, pitchText(bands.centres[index]), bandTrouble(panel, index)];
    return { ...axes.extent(bands.span(index)), y: bandHandle(axes, panel, index).y, lines };
}

/** It stands beside the band, at the top or the bottom, so that it hides neither the band nor the curve near it.
 * @param {Axes} axes @param {Panel} panel */
export function showReadout(axes, panel) {
    const readout = find("#readout");
    const subject = panel.view.hover && describe(axes, panel, panel.view.hover);
    readout.hidden = !subject;
    if (!subject) return;

    subject.lines.forEach((line, at) => showText(readout.children[at], line));
    const { offsetWidth: width, offsetHeight: height } = readout;
    const fitsRight = subject.right + CLEARANCE_PX + width < axes.width;
    const left = clamp(
        fitsRight ? subject.right + CLEARANCE_PX : subject.left - CLEARANCE_PX - width,
        4,
        axes.width - width - 4,
    );
    const top = subject.y > LANE_PX + height + 2 * CLEARANCE_PX ? LANE_PX + 18 : axes.floor - height - 8;
    readout.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
}
