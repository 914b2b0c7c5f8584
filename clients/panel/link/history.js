// Undo and redo of the edits made in this panel.

import { BAND_LISTS } from "./bands.js";

/** @import {Value} from "./osc.js" */
/** @import {Store} from "./store.js" */

/** @typedef {Map<string, Value[]>} Snapshot */

const DEPTH = 100;
const PAUSE_THAT_ENDS_AN_EDIT_MS = 2000;

const { edge: EDGES, ...LISTS } = BAND_LISTS;
// In the order of sending: the layout and the multiple change the lists, so the lists come last. Switches for
// listening, such as bypass, are left out, so that comparing two sounds does not fill the history.
const SETTINGS = [
    ...["taps", "window", "lookahead", "fade"].map((name) => `/engine/${name}`),
    ...["enable", "law", "sharpness", "floor", "attack", "release", "link", "multiple"].map((name) => `/gate/${name}`),
    ...["/engine/hop", "/noise/adapt", "/master/gain", "/layout/softness", "/layout/name", EDGES],
    ...Object.values(LISTS),
];

export class History {
    /** @type {Snapshot[]} */
    #past = [];
    /** @type {Snapshot[]} */
    #future = [];
    #lastChangeMs = -Infinity;
    #restoring = false;
    #store;
    #changed;

    /** @param {Store} store @param {() => void} changed */
    constructor(store, changed) {
        this.#store = store;
        this.#changed = changed;
        store.beforeChange = (address) => {
            if (!this.#restoring && (SETTINGS.includes(address) || address === "/preset/load")) this.#record();
        };
    }

    get canUndo() {
        return this.#past.length > 0;
    }

    get canRedo() {
        return this.#future.length > 0;
    }

    /** What changes from now on is undone apart from what went before. */
    beginEdit() {
        this.#lastChangeMs = -Infinity;
    }

    undo() {
        this.#step(this.#past, this.#future);
    }

    redo() {
        this.#step(this.#future, this.#past);
    }

    #record() {
        const continued = performance.now() - this.#lastChangeMs < PAUSE_THAT_ENDS_AN_EDIT_MS;
        this.#lastChangeMs = performance.now();
        if (continued) return;
        this.#past = [...this.#past.slice(1 - DEPTH), this.#snapshot()];
        this.#future = [];
        this.#changed();
    }

    #snapshot() {
        return new Map(SETTINGS.map((address) => [address, this.#store.values(address)]));
    }

    /** @param {Snapshot[]} from @param {Snapshot[]} to */
    #step(from, to) {
        const snapshot = from.pop();
        if (!snapshot) return;
        to.push(this.#snapshot());
        this.#restoring = true;
        this.#store.change(this.#messagesToReach(snapshot));
        this.#restoring = false;
        this.beginEdit();
        this.#changed();
    }

    /** @param {Snapshot} snapshot */
    #messagesToReach(snapshot) {
        // A named layout comes back by its name, which keeps its exact centres; any other by its edges.
        const unused = snapshot.get("/layout/name")?.[0] === "custom" ? "/layout/name" : EDGES;
        return Array.from(snapshot, ([address, values]) => ({ address, values })).filter(
            ({ address, values }) =>
                address !== unused &&
                values.length > 0 &&
                (Object.values(LISTS).includes(address) || String(values) !== String(this.#store.values(address))),
        );
    }
}
