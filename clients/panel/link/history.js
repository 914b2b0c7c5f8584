// Undo and redo of the edits made in this panel.

import { BAND_LISTS } from "./bands.js";

/** @import {Value} from "./osc.js" */
/** @import {Store} from "./store.js" */

/** @typedef {Map<string, Value[]>} Snapshot */

const DEPTH = 100;
const PAUSE_THAT_ENDS_AN_EDIT_MS = 2000;
// After a new layout the values arrive one by one, and for this long may not fit together.
const SETTLING_MS = 500;

const NAME = "/layout/name";
const { edge: EDGES, ...LISTS } = BAND_LISTS;
// In the order of sending: the layout and the multiple change the lists, so the lists come last. Switches for
// listening, such as bypass, are left out, so that comparing two sounds does not fill the history.
const SETTINGS = [
    ...["taps", "window", "lookahead", "fade"].map((name) => `/engine/${name}`),
    ...["enable", "law", "sharpness", "floor", "attack", "release", "link", "multiple"].map((name) => `/gate/${name}`),
    ...["/engine/hop", "/noise/adapt", "/master/gain", "/layout/softness", NAME, EDGES],
    ...Object.values(LISTS),
];

/** @param {Snapshot} present @param {Snapshot} target */
function messagesBetween(present, target) {
    /** @param {string} address */
    const differs = (address) => String(present.get(address)) !== String(target.get(address));
    // A named layout comes back by its name, which keeps its exact centres; any other by its edges.
    const layout = target.get(NAME)?.[0] === "custom" ? EDGES : NAME;
    /** @param {string} address */
    const isNeeded = (address) =>
        address === NAME || address === EDGES
            ? address === layout && (differs(NAME) || differs(EDGES))
            : Object.values(LISTS).includes(address) || differs(address);
    return Array.from(target, ([address, values]) => ({ address, values })).filter(
        ({ address, values }) => values.length > 0 && isNeeded(address),
    );
}

export class History {
    /** @type {Snapshot[]} */
    #past = [];
    /** @type {Snapshot[]} */
    #future = [];
    #lastChangeMs = -Infinity;
    #restoring = false;
    /** @type {{snapshot: Snapshot, untilMs: number} | null} */
    #restored = null;
    #store;
    #changed;

    /** @param {Store} store @param {() => void} changed */
    constructor(store, changed) {
        this.#store = store;
        this.#changed = changed;
        store.beforeChange = (address) => {
            if (!this.#restoring && (SETTINGS.includes(address) || address === "/preset/recall")) this.#record();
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
        this.#restored = null;
        this.#changed();
    }

    #snapshot() {
        if (this.#restored && performance.now() < this.#restored.untilMs) return this.#restored.snapshot;
        return new Map(SETTINGS.map((address) => [address, this.#store.values(address)]));
    }

    /** @param {Snapshot[]} from @param {Snapshot[]} to */
    #step(from, to) {
        const target = from.pop();
        if (!target) return;
        const present = this.#snapshot();
        to.push(present);
        this.#store.readBack();
        this.#restoring = true;
        this.#store.change(messagesBetween(present, target));
        this.#restoring = false;
        this.#restored = { snapshot: target, untilMs: performance.now() + SETTLING_MS };
        this.beginEdit();
        this.#changed();
    }
}
