// The graph: three canvases, one above the other, so that each is drawn only when its own picture changes.

import { Ballistics } from "../controls/ballistics.js";
import { freshPen } from "../controls/canvas.js";
import { find, findAs } from "../controls/dom.js";
import { BAND_ADDRESSES } from "../link/bands.js";
import { hasGain } from "../link/filters.js";
import { VIEW } from "../view.js";
import { Axes } from "./axes.js";
import { drawBackdrop } from "./backdrop.js";
import { drawBandColumns, drawBandHandles } from "./band-handles.js";
import { drawCrossover } from "./crossover.js";
import { drawFilterHandles, drawSelectedFilter } from "./filter-handles.js";
import { bindKeyboard } from "./keyboard.js";
import { drawBandLevels, drawReduction, drawSpectrum, dynamicsDb } from "./levels.js";
import { bindPointer } from "./pointer.js";
import { showReadout } from "./readout.js";
import { drawResponse } from "./response.js";

/** @import {Page, Panel} from "../view.js" */

/** What the front layer shows on each page, from back to front.
 * @type {Record<Page, ((pen: CanvasRenderingContext2D, axes: Axes, panel: Panel) => void)[]>} */
const DRAWINGS = {
    bands: [drawBandColumns, drawResponse, drawBandHandles],
    filters: [drawSelectedFilter, drawResponse, drawFilterHandles],
    gate: [drawBandColumns, drawBandHandles],
    compressor: [drawBandColumns, drawBandHandles],
    outputs: [drawCrossover],
};
const SHOWN = [...BAND_ADDRESSES, ...["filter", "filters", "split", "crossover", "band"].map((name) => `/${name}/*`)];
const SWITCHES = ["/master/bypass", "/gate/enable", "/comp/enable", "/engine/stereo", "/status/splits"];

/** @param {string} selector */
const layer = (selector) => findAs(HTMLCanvasElement, selector);

/** Widens the scale for a gain that has left it, once no hand is on the graph. @param {Panel} panel */
function keepGainsInSight({ store, bands, filters, view }) {
    let seen = "";
    store.watch([...SHOWN, VIEW], () => {
        const gains =
            view.page === "filters"
                ? filters.active.filter(hasGain).map(({ gain }) => gain)
                : bands.centres.map((_, band) => bands.baseDb("gain", band) + bands.get("gain", band));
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

    store.watch([...SHOWN, ...SWITCHES, VIEW], () => {
        const axes = presentAxes();
        const marks = ["edges", "unresolved", "idle"].map((name) => store.values(`/layout/${name}`));
        const backdrop = JSON.stringify([
            axes,
            devicePixelRatio,
            bands.count,
            marks,
            view.page,
            view.warnsOfNarrowBands,
        ]);
        if (backdrop !== backdropShows) drawBackdrop(freshPen(layer("#backdrop"), axes), axes, panel);
        backdropShows = backdrop;
        const pen = freshPen(layer("#curves"), axes);
        if (bands.count > 0) for (const draw of DRAWINGS[view.page]) draw(pen, axes, panel);
        showReadout(axes, panel);
        levelsAreStale = true;
    });

    return (/** @type {number} */ seconds) => {
        const editsGain = view.field === "gain";
        const gains = dynamicsDb(panel);
        const levelsMoved = editsGain
            ? spectrum.follow(store.numbers("/meter/spectrum"), seconds)
            : bandLevels.follow(store.numbers("/meter/bands"), seconds);
        const reductionMoved = reduction.follow(gains, seconds);
        if (!(levelsAreStale || levelsMoved || reductionMoved)) return;
        levelsAreStale = false;

        const axes = presentAxes();
        const pen = freshPen(layer("#levels"), axes);
        if (editsGain) drawSpectrum(pen, axes, store.numbers("/analysis/frequencies"), spectrum.levels);
        else drawBandLevels(pen, axes, bands, bandLevels.levels);
        drawReduction(pen, axes, bands, reduction.levels);
    };
}
