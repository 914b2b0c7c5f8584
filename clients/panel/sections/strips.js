// One strip for each band, a page at a time: fader, meter, threshold, reduction and switches.

import { Ballistics, SILENCE_DB } from "../controls/ballistics.js";
import { find, findAll, findAs, fromTemplate, showPressed, showText } from "../controls/dom.js";
import { centreText, fixed, gainText } from "../controls/format.js";
import { bindField, bindSlider } from "../controls/slider.js";
import { clamp, gainTaper, levelTaper } from "../controls/taper.js";
import { hueAt } from "../graph/palette.js";
import { bandTrouble } from "../graph/readout.js";
import { BAND_ADDRESSES } from "../link/bands.js";
import { VIEW } from "../view.js";

/** @import {Binding} from "../controls/slider.js" */
/** @import {Field} from "../link/bands.js" */
/** @import {Panel} from "../view.js" */

export const STRIPS_PER_PAGE = 32;
const FULL_REDUCTION_DB = -30;

/** @param {Panel} panel @param {"gain" | "threshold"} field @param {() => number} band @returns {Binding} */
export function bandBinding({ bands }, field, band) {
    const parameter = bands.parameter(field);
    return {
        parameter,
        get: () => bands.get(field, band()),
        set: (db) => bands.enter(field, band(), db),
        format: (db) => (field === "gain" ? gainText(db, parameter.min) : fixed(db, 1)),
    };
}

/** @param {Panel} panel @param {number} band */
function makeStrip(panel, band) {
    const { bands, view } = panel;
    const element = find(".strip", fromTemplate("#strip"));
    const [name, fader, threshold, level, reduction] = [".name", ".fader", ".threshold", ".level", ".reduction"].map(
        (selector) => find(selector, element),
    );
    const switches = findAll("[data-field]", element).map((button) => {
        const field = /** @type {Field} */ (button.dataset.field);
        button.addEventListener("click", () => bands.toggle(field, band));
        return () => showPressed(button, bands.get(field, band));
    });
    for (const control of findAll("[aria-label]", element)) {
        control.setAttribute("aria-label", `Band ${band + 1} ${control.getAttribute("aria-label")}`);
    }
    for (const type of ["pointerdown", "focusin"]) {
        element.addEventListener(type, () => view.update({ chosenBand: band }));
    }

    const gain = bandBinding(panel, "gain", () => band);
    const gate = bandBinding(panel, "threshold", () => band);
    const meterScale = levelTaper(gate.parameter);
    const parts = [
        bindSlider(fader, gain, gainTaper(gain.parameter), () => fader.clientHeight),
        bindSlider(threshold, gate, meterScale, () => threshold.clientHeight),
        bindField(findAs(HTMLInputElement, "input", element), gain),
        ...switches,
    ];

    return {
        element,
        show() {
            const trouble = bandTrouble(panel, band);
            showText(name, centreText(bands.centres[band]));
            name.title = trouble;
            element.style.setProperty("--hue", String(hueAt(bands.centres[band])));
            element.classList.toggle("troubled", trouble !== "");
            element.classList.toggle("selected", band === view.band);
            element.classList.toggle("silenced", bands.isSilenced(band) || bands.isIdle(band));
            element.classList.toggle("ungated", !bands.get("gate", band));
            for (const show of parts) show();
        },
        /** @param {Float32Array} levels @param {Float32Array} reductions */
        showMeters(levels, reductions) {
            level.style.transform = `scaleY(${meterScale.toPosition(levels[band] ?? SILENCE_DB).toFixed(3)})`;
            reduction.style.transform = `scaleY(${clamp((reductions[band] ?? 0) / FULL_REDUCTION_DB, 0, 1).toFixed(3)})`;
        },
    };
}

/** Returns what moves the meters on by some seconds. @param {Panel} panel */
export function bindStrips(panel) {
    const { store, bands, view } = panel;
    const row = find("#strips");
    const levels = new Ballistics(0.15);
    const reductions = new Ballistics(0.04);
    /** @type {ReturnType<typeof makeStrip>[]} */
    let strips = [];
    let [firstBand, selected] = [0, 0];

    store.watch([...BAND_ADDRESSES, "/engine/taps", VIEW], () => {
        // A pencil stroke crosses many pages, and only the last is worth building.
        const page = view.dragging && firstBand < bands.count ? firstBand : view.band - (view.band % STRIPS_PER_PAGE);
        const length = Math.min(STRIPS_PER_PAGE, bands.count - page);
        if (page !== firstBand || length !== strips.length) {
            firstBand = page;
            strips = Array.from({ length }, (_, at) => makeStrip(panel, page + at));
            row.replaceChildren(...strips.map(({ element }) => element));
            for (const strip of strips) strip.showMeters(levels.levels, reductions.levels);
        }
        for (const strip of strips) strip.show();
        if (view.band === selected || view.dragging) return;
        selected = view.band;
        const { offsetLeft: left = 0, offsetWidth: width = 0 } = strips[selected - firstBand]?.element ?? {};
        row.scrollLeft = clamp(row.scrollLeft, left + width - row.clientWidth, left);
    });
    store.watch(["/gate/enable"], () => row.classList.toggle("gating", store.number("/gate/enable") === 1));

    return (/** @type {number} */ seconds) => {
        const levelsMoved = levels.follow(store.numbers("/meter/bands"), seconds);
        const reductionsMoved = reductions.follow(store.numbers("/meter/reduction"), seconds);
        if (levelsMoved || reductionsMoved)
            for (const strip of strips) strip.showMeters(levels.levels, reductions.levels);
    };
}
