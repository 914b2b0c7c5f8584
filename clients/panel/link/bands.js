// The bands, counted from 0, and the edits that can be made to them.

import { clamp } from "../controls/taper.js";

/** @import {Schema} from "./schema.js" */
/** @import {Store} from "./store.js" */

/** Each setting of a band, and the list that has it for all of them. */
export const BAND_LISTS = {
    gain: "/bands/gains",
    threshold: "/bands/thresholds",
    mute: "/bands/mutes",
    solo: "/bands/solos",
    gate: "/bands/gates",
    edge: "/layout/edges",
};

/** @typedef {keyof typeof BAND_LISTS} Field */

/** Everything that the picture of a band depends on. */
export const BAND_ADDRESSES = [
    ...Object.values(BAND_LISTS),
    ...["centers", "unresolved", "needed-taps", "idle"].map((name) => `/layout/${name}`),
];

// How near a moved or added edge may come to another, as a ratio.
const EDGE_CLEARANCE = 1.005;

/** @param {Field} field @param {number} band @param {number} value */
function bandMessage(field, band, value) {
    return {
        address: `/band/${band + 1}/${field}`,
        values: [value],
        entry: { address: BAND_LISTS[field], index: band },
    };
}

export class Bands {
    #store;
    #schema;

    /** @param {Store} store @param {Schema} schema */
    constructor(store, schema) {
        this.#store = store;
        this.#schema = schema;
    }

    get centres() {
        return this.#store.numbers("/layout/centers");
    }

    get edges() {
        return this.#store.numbers(BAND_LISTS.edge);
    }

    get count() {
        return this.centres.length;
    }

    /** @param {Field} field */
    parameter(field) {
        return this.#schema.of(`/band/1/${field}`);
    }

    /** After a new layout the lists arrive one by one, and a band may have no value for a moment.
     * @param {Field} field @param {number} band */
    get(field, band) {
        return this.#store.numbers(BAND_LISTS[field])[band] ?? Number(this.parameter(field).initial);
    }

    /** @param {number} band */
    span(band) {
        return { lowHz: this.edges[band - 1] ?? 0, highHz: this.edges[band] ?? Infinity };
    }

    /** @param {number} hz */
    at(hz) {
        return Math.min(this.edges.filter((edge) => edge <= hz).length, this.count - 1);
    }

    /** Whether mute, or another band's solo, silences it. @param {number} band */
    isSilenced(band) {
        const soloing = this.#store.numbers(BAND_LISTS.solo).includes(1);
        return this.get("mute", band) === 1 || (soloing && !this.get("solo", band));
    }

    /** Whether it lies above half the sample rate. @param {number} band */
    isIdle(band) {
        return this.#store.numbers("/layout/idle").includes(band + 1);
    }

    /** The bands that are too narrow for the filter. */
    get unresolved() {
        return this.#store.numbers("/layout/unresolved").map((number) => number - 1);
    }

    /** The length that would resolve a band: 0 if none would, undefined if it is resolved.
     * @param {number} band @returns {number | undefined} */
    neededTaps(band) {
        return this.#store.numbers("/layout/needed-taps")[this.#store.numbers("/layout/unresolved").indexOf(band + 1)];
    }

    /** @param {Field} field @param {number} band @param {number} value */
    set(field, band, value) {
        this.setSeveral(field, [[band, value]]);
    }

    /** As one change, held within the range. @param {Field} field @param {[band: number, value: number][]} changes */
    setSeveral(field, changes) {
        const { min, max } = this.parameter(field);
        const present = changes.filter(([band]) => band < this.count);
        this.#store.change(present.map(([band, value]) => bandMessage(field, band, clamp(value, min, max))));
    }

    /** For a typed value, which goes as it is. @param {Field} field @param {number} band @param {number} value */
    enter(field, band, value) {
        this.#store.change([bandMessage(field, band, value)]);
    }

    /** @param {Field} field @param {number[]} values one for each band */
    setAll(field, values) {
        const { min, max } = this.parameter(field);
        this.#store.set(BAND_LISTS[field], ...values.map((value) => clamp(value, min, max)));
    }

    /** @param {Field} field @param {number} band */
    toggle(field, band) {
        this.set(field, band, this.get(field, band) ? 0 : 1);
    }

    /** @param {Field} field @param {number} band */
    reset(field, band) {
        this.set(field, band, Number(this.parameter(field).initial));
    }

    /** Moves a band's upper edge as far towards `hz` as its neighbours let it. @param {number} band @param {number} hz */
    moveEdge(band, hz) {
        if (band < 0 || band >= this.edges.length) return;
        const lowest = this.span(band).lowHz * EDGE_CLEARANCE;
        const highest = this.span(band + 1).highHz / EDGE_CLEARANCE;
        if (lowest < highest) this.set("edge", band, clamp(Number(hz.toPrecision(4)), lowest, highest));
    }

    /** @param {number} hz */
    addEdge(hz) {
        this.#store.set(BAND_LISTS.edge, ...[...this.edges, Number(hz.toPrecision(4))].sort((a, b) => a - b));
    }

    /** An empty list would be a read, so the last edge stays. */
    get canRemoveEdge() {
        return this.edges.length > 1;
    }

    /** Joins a band to the one above it, or the highest to the one below. @param {number} band */
    removeEdge(band) {
        const index = Math.min(band, this.edges.length - 1);
        if (this.canRemoveEdge) this.#store.set(BAND_LISTS.edge, ...this.edges.filter((_, at) => at !== index));
    }
}
