// Editing in the graph with the keyboard.

import { stepsOfKey } from "../controls/slider.js";
import { clamp, toTenth } from "../controls/taper.js";

/** @import {Panel} from "../view.js" */

/** @param {HTMLElement} surface @param {Panel} panel */
export function bindKeyboard(surface, { bands, view }) {
    /** @param {number} band */
    const select = (band) => view.update({ chosenBand: clamp(band, 0, bands.count - 1), hover: null });
    /** @param {number} semitones */
    const moveEdge = (semitones) => bands.moveEdge(view.band, bands.edges[view.band] * 2 ** (semitones / 12));

    /** @type {Record<string, (event: KeyboardEvent) => void>} */
    const actions = {
        ArrowLeft: ({ shiftKey }) => (shiftKey ? moveEdge(-1) : select(view.band - 1)),
        ArrowRight: ({ shiftKey }) => (shiftKey ? moveEdge(1) : select(view.band + 1)),
        Home: () => select(0),
        End: () => select(Infinity),
        Enter: () => bands.addEdge(bands.centres[view.band]),
        Delete: () => bands.removeEdge(view.band),
        Backspace: () => bands.removeEdge(view.band),
        0: () => bands.reset(view.field, view.band),
        m: () => bands.toggle("mute", view.band),
        s: () => bands.toggle("solo", view.band),
        g: () => bands.toggle("gate", view.band),
        t: () => view.update({ field: view.field === "gain" ? "threshold" : "gain" }),
    };

    surface.addEventListener("keydown", (event) => {
        if (event.ctrlKey || event.metaKey || event.altKey || bands.count === 0) return;
        const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
        const steps = stepsOfKey(event);
        if (steps) bands.set(view.field, view.band, toTenth(bands.get(view.field, view.band) + steps / 10));
        else if (action) action(event);
        else return;
        event.preventDefault();
    });
}
