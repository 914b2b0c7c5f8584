// What is chosen in this panel alone, and never sent.

/** @import {Bands} from "./link/bands.js" */
/** @import {Schema} from "./link/schema.js" */
/** @import {Store} from "./link/store.js" */

/** What every part of the page works with.
 * @typedef {{store: Store, schema: Schema, bands: Bands, view: View}} Panel */

/** Watch this in the store to hear of a change in the view. It is no OSC address. */
export const VIEW = "view";

/** With more bands than this there is no room for handles, and the bands are drawn as a curve. */
const MOST_BANDS_WITH_HANDLES = 48;
const GAIN_RANGES_DB = [6, 12, 24, 48];

export class View {
    /** What the graph edits. @type {"gain" | "threshold"} */
    field = "gain";
    pencil = false;
    spectrogram = innerHeight >= 880 && innerWidth >= 700;
    gainRangeDb = 12;
    /** Whether the pointer is editing in the graph. */
    dragging = false;
    /** What the pointer is on in the graph. @type {{band: number, edge: boolean} | null} */
    hover = null;
    chosenBand = 0;
    #store;
    #bands;

    /** @param {Store} store @param {Bands} bands */
    constructor(store, bands) {
        this.#store = store;
        this.#bands = bands;
    }

    /** The selected band. */
    get band() {
        return Math.max(0, Math.min(this.chosenBand, this.#bands.count - 1));
    }

    get isDense() {
        return this.#bands.count > MOST_BANDS_WITH_HANDLES;
    }

    get isDrawing() {
        return this.pencil || this.isDense;
    }

    /** @param {Partial<View>} changes */
    update(changes) {
        Object.assign(this, changes);
        this.#store.receive({ address: VIEW, values: [] });
    }

    nextGainRange() {
        this.update({ gainRangeDb: GAIN_RANGES_DB.find((db) => db > this.gainRangeDb) ?? GAIN_RANGES_DB[0] });
    }

    /** Widens the graph until it shows a gain of this size, but not for a deep cut. @param {number} db */
    makeRoomFor(db) {
        const range = GAIN_RANGES_DB.slice(0, -1).find((candidate) => candidate >= db) ?? 0;
        if (range > this.gainRangeDb) this.update({ gainRangeDb: range });
    }
}
