// The graph: three canvases, one above the other, so that each is drawn only when its own picture changes.

import { Ballistics } from "../controls/ballistics.js";
import { freshPen } from "../controls/canvas.js";
import { find, findAs } from "../controls/dom.js";
import { BAND_ADDRESSES, BAND_LISTS } from "../link/bands.js";
import { VIEW } from "../view.js";
import { Axes } from "./axes.js";
import { drawBackdrop } from "./backdrop.js";
import { drawCurves } from "./curves.js";
import { bindKeyboard } from "./keyboard.js";
import { drawBandLevels, drawReduction, drawSpectrum } from "./levels.js";
import { bindPointer } from "./pointer.js";
import { showReadout } from "./readout.js";

/** @import {Panel} from "../view.js" */

/** @param {string} selector */
const layer = (selector) => findAs(HTMLCanvasElement, selector);

/** Widens the scale for a gain that has left it, once no hand is on the graph. @param {Panel} panel */
function keepGainsInSight({ store, view }) {
    let seen = "";
    store.watch([BAND_LISTS.gain, VIEW], () => {
        const gains = store.numbers(BAND_LISTS.gain);
        if (view.dragging || String(gains) === seen) return;
        seen = String(gains);
        for (const db of gains) view.makeRoomFor(Math.abs(db));
    });
}

/** Returns what moves its meters on by some seconds. @param {Panel} panel */
export function bindGraph(panel) {
    const { store, bands, view } = panel;
    const surface = find("#graph");
    let [width, height] = [surface.clientWidth, surface.clientHeight];
    const presentAxes = () => new Axes(width, height, panel);
    const spectrum = new Ballistics(0.22);
    const bandLevels = new Ballistics(0.15);
    const reduction = new Ballistics(0.04);
    let backdropShows = "";
    let levelsAreStale = true;

    new ResizeObserver(() => {
        [width, height] = [surface.clientWidth, surface.clientHeight];
        view.update({});
    }).observe(surface);
    bindPointer(surface, presentAxes, panel);
    bindKeyboard(surface, panel);
    keepGainsInSight(panel);

    store.watch([...BAND_ADDRESSES, "/layout/response", "/master/bypass", "/gate/enable", VIEW], () => {
        const axes = presentAxes();
        const marks = ["edges", "unresolved", "idle"].map((name) => store.values(`/layout/${name}`));
        const backdrop = JSON.stringify([axes, devicePixelRatio, bands.count, marks]);
        if (backdrop !== backdropShows) drawBackdrop(freshPen(layer("#backdrop"), axes), axes, panel);
        backdropShows = backdrop;
        drawCurves(freshPen(layer("#curves"), axes), axes, panel);
        showReadout(axes, panel);
        levelsAreStale = true;
    });

    return (/** @type {number} */ seconds) => {
        const editsGain = view.field === "gain";
        const gating = store.number("/gate/enable") === 1;
        const levelsMoved = editsGain
            ? spectrum.follow(store.numbers("/meter/spectrum"), seconds)
            : bandLevels.follow(store.numbers("/meter/bands"), seconds);
        const reductionMoved = gating && reduction.follow(store.numbers("/meter/reduction"), seconds);
        if (!(levelsAreStale || levelsMoved || reductionMoved)) return;
        levelsAreStale = false;

        const axes = presentAxes();
        const pen = freshPen(layer("#levels"), axes);
        if (editsGain) drawSpectrum(pen, axes, store.numbers("/analysis/frequencies"), spectrum.levels);
        else drawBandLevels(pen, axes, bands, bandLevels.levels);
        if (gating) drawReduction(pen, axes, bands, reduction.levels);
    };
}
