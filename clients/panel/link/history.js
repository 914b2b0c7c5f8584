// Undo and redo of the edits made in this panel, and the two sides of an A/B comparison.

import { BAND_LISTS, entryOf } from "./band-lists.js";
import { remember, remembered } from "./memory.js";
import { merged } from "./merge.js";
import {
    NAME,
    PRESET,
    ROUTES,
    differs,
    messagesBetween,
    readSnapshot,
    snapshotOf,
    soundAddresses,
    undoableAddresses,
} from "./snapshot.js";

/** @import {Snapshot} from "./snapshot.js" */
/** @import {Store} from "./store.js" */

/** The two differ only by what this panel did. @typedef {{before: Snapshot, after: Snapshot}} Edit */
/** @typedef {{past: Edit[], future: Edit[], sound: Snapshot | null}} Side */

const DEPTH = 100;
const PAUSE_THAT_ENDS_AN_EDIT_MS = 2000;
/** What these change is not known beforehand, so all settings are read just before and just after. */
const FAR_REACHING =
    /^\/(layout\/(name|edges|weights|sharp)|preset\/(recall|load|reset)|import\/|noise\/(learn|clear|profile)|filters\/clear)/;

/** The settings that a message changes: all of an address, or one entry of its list.
 * @param {string} address @returns {{address: string, index?: number}[]} */
function touchedBy(address) {
    const [, routed] = /^\/band\/(\d+)\/split$/.exec(address) ?? [];
    if (routed) return [{ address: ROUTES, index: Number(routed) - 1 }];
    const entry = entryOf(address) ?? { address };
    // With a noise profile, the thresholds follow the edges and the multiple.
    const thresholds = { address: BAND_LISTS.threshold };
    if (entry.address === BAND_LISTS.edge) return [entry, { address: NAME }, thresholds];
    return address === "/gate/multiple" ? [entry, thresholds] : [entry];
}

/** @param {Edit} edit */
const changesAnything = ({ before, after }) =>
    Array.from(after.keys()).some((address) => address !== PRESET && differs(before, after, address));

/** @returns {Side} */
const emptySide = () => ({ past: [], future: [], sound: null });

export class History {
    isOnB = false;
    #side = emptySide();
    #otherSide = emptySide();
    /** The edit that further changes join. @type {Edit | null} */
    #open = null;
    #lastChangeMs = 0;
    /** Steps run one after the other, since each starts from what the last has left. */
    #steps = Promise.resolve();
    /** A step that has been asked for can be reversed before the daemon has answered. */
    #waiting = { undo: 0, redo: 0 };
    #store;
    #changed;

    /** @param {Store} store @param {() => void} changed */
    constructor(store, changed) {
        this.#store = store;
        this.#changed = changed;
        const comparison = remembered("comparison");
        if (comparison) [this.isOnB, this.#otherSide.sound] = [comparison.isOnB, new Map(comparison.otherSound)];
        store.aroundChange = (addresses, isFarReaching) =>
            isFarReaching || addresses.some((address) => FAR_REACHING.test(address))
                ? this.#recordAll()
                : this.#record(addresses);
    }

    get canUndo() {
        return this.#side.past.length > 0 || this.#waiting.redo > 0;
    }

    get canRedo() {
        return this.#side.future.length > 0 || this.#waiting.undo > 0;
    }

    /** What changes from now on is undone apart from what went before. */
    beginEdit() {
        this.#open = null;
    }

    undo() {
        this.#queueStep("undo");
    }

    redo() {
        this.#queueStep("redo");
    }

    /** The other side starts as a copy of this one. Each has its own undo. */
    switchSides() {
        this.#inTurn(soundAddresses, async (present) => {
            // The daemon may have restarted with fewer channels or splits.
            const other = Array.from(this.#otherSide.sound ?? present).filter(([address]) => present.has(address));
            if (!(await this.#restore(present, new Map(other)))) return;
            this.#side.sound = present;
            [this.#side, this.#otherSide, this.isOnB] = [this.#otherSide, this.#side, !this.isOnB];
            this.#rememberComparison();
        });
    }

    copyToOtherSide() {
        this.#inTurn(soundAddresses, async (sound) => {
            this.#otherSide = { ...emptySide(), sound };
            this.#rememberComparison();
        });
    }

    /** The daemon has the side that is playing, so only the other is kept. */
    #rememberComparison() {
        remember("comparison", { isOnB: this.isOnB, otherSound: Array.from(this.#otherSide.sound ?? []) });
    }

    /** @param {string[]} addresses */
    #record(addresses) {
        const store = this.#store;
        const undoable = undoableAddresses(store);
        const touched = addresses.flatMap(touchedBy).filter(({ address }) => undoable.includes(address));
        if (touched.length === 0) return () => {};
        if (!this.#open || performance.now() - this.#lastChangeMs > PAUSE_THAT_ENDS_AN_EDIT_MS) {
            const before = snapshotOf((address) => store.values(address), undoable);
            this.#open = { before, after: new Map(before) };
        }
        this.#lastChangeMs = performance.now();
        const edit = this.#open;
        // What is read back counts, and not what was asked for, since the daemon may refuse.
        return async () => {
            const result = await readSnapshot(store, [...new Set(touched.map(({ address }) => address))]);
            if (!result) return;
            for (const { address, index } of touched) {
                const values = result.get(address) ?? [];
                const entries = () =>
                    (edit.after.get(address) ?? []).map((old, at) => (at === index ? (values[at] ?? old) : old));
                edit.after.set(address, index === undefined ? values : entries());
            }
            this.#keep(edit);
        };
    }

    #recordAll() {
        const read = () => readSnapshot(this.#store, undoableAddresses(this.#store));
        const reading = read();
        this.beginEdit();
        return async () => {
            const [before, after] = await Promise.all([reading, read()]);
            if (before && after) this.#keep({ before, after });
        };
    }

    /** @param {Edit} edit */
    #keep(edit) {
        if (this.#side.past.includes(edit) || !changesAnything(edit)) return;
        this.#side.past = [...this.#side.past.slice(1 - DEPTH), edit];
        this.#side.future = [];
        this.#changed();
    }

    /** @param {(store: Store) => string[]} addressesOf @param {(present: Snapshot) => Promise<void>} step */
    #inTurn(addressesOf, step) {
        this.beginEdit();
        this.#steps = this.#steps.then(async () => {
            this.#store.readBack();
            const present = await readSnapshot(this.#store, addressesOf(this.#store));
            if (present) await step(present);
            this.#changed();
        });
    }

    /** @param {"undo" | "redo"} way */
    async #queueStep(way) {
        this.#waiting[way]++;
        this.#changed();
        this.#inTurn(undoableAddresses, (present) => this.#step(present, way === "undo"));
        await this.#steps;
        this.#waiting[way]--;
        this.#changed();
    }

    /** @param {Snapshot} present @param {boolean} isBack */
    async #step(present, isBack) {
        const { past, future } = this.#side;
        const [from, to] = isBack ? [past, future] : [future, past];
        const edit = from.at(-1);
        if (!edit) return;
        const target = isBack ? merged(present, edit.after, edit.before) : merged(present, edit.before, edit.after);
        if (!changesAnything({ before: present, after: target }) && changesAnything(edit))
            this.#store.refused("Someone else has changed that since, so it stays as it is.");
        if (await this.#restore(present, target)) to.push(...from.splice(-1));
    }

    /** Resolves to whether the daemon took it. @param {Snapshot} present @param {Snapshot} target */
    async #restore(present, target) {
        const { refusal } = await this.#store.request(messagesBetween(this.#store, present, target), {
            undo: "nothing",
        });
        if (refusal) this.#store.refused(refusal);
        await this.#store.read(Array.from(target.keys())); // a client gets no echo of what it sets
        return !refusal;
    }
}
