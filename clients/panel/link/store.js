// The panel's copy of the daemon's values.

/** @import {Message, Value} from "./osc.js" */

/** A value set here and not yet read back. With an index it is one entry of a list.
 * @typedef {{address: string, index?: number, values: Value[]}} Guess */

const READ_BACK_MS = 200;

/**
 * A change shows at once, as a guess. What arrives meanwhile may be older, so the guess stays on top of it until the
 * hand rests. Then the value is read back, and so all panels end on what the daemon has, whoever moved last.
 */
export class Store {
    /** @type {Map<string, Value[]>} */
    #values = new Map();
    /** @type {Map<string, Guess>} by the address that was sent */
    #guesses = new Map();
    /** @type {Map<string, Set<() => void>>} */
    #watchers = new Map();
    /** @type {Set<() => void>} */
    #due = new Set();
    #readBackTimer = 0;
    #transmit;

    /** Hears of each change made here, before it is made. @type {(address: string) => void} */
    beforeChange = () => {};

    /** @param {(messages: Message[]) => void} transmit */
    constructor(transmit) {
        this.#transmit = transmit;
    }

    /** The array is replaced, never changed, when a new value comes. @param {string} address */
    values(address) {
        return this.#values.get(address) ?? [];
    }

    /** @param {string} address */
    numbers(address) {
        return /** @type {number[]} */ (this.values(address));
    }

    /** @param {string} address */
    number(address) {
        return Number(this.values(address)[0] ?? 0);
    }

    /** @param {string} address */
    text(address) {
        return String(this.values(address)[0] ?? "");
    }

    /** Has `show` called before the next frame, and before each frame that follows a change of these addresses.
     * @param {string[]} addresses @param {() => void} show */
    watch(addresses, show) {
        for (const address of addresses)
            this.#watchers.set(address, (this.#watchers.get(address) ?? new Set()).add(show));
        this.#due.add(show);
    }

    showChanges() {
        for (const show of this.#due) {
            this.#due.delete(show);
            show();
        }
    }

    /** @param {Message} message */
    receive({ address, values }) {
        this.#put({ address, values });
        for (const guess of this.#guesses.values()) if (guess.address === address) this.#put(guess);
    }

    /** @param {string} address @param {Value[]} values */
    set(address, ...values) {
        this.change([{ address, values }]);
    }

    /** Sends an action, which has no value to keep. @param {string} address @param {Value[]} values */
    act(address, ...values) {
        this.beforeChange(address);
        this.#transmit([{ address, values }]);
    }

    /** Sends messages as one change. `entry` is where a band's value stands in the list of all bands.
     * @param {(Message & {entry?: {address: string, index: number}})[]} messages */
    change(messages) {
        for (const { address, values, entry } of messages) {
            this.beforeChange(entry?.address ?? address);
            const guess = { address, values, ...entry };
            this.#guesses.delete(address); // the newest must be laid on last
            this.#guesses.set(address, guess);
            this.#put(guess);
        }
        this.#transmit(messages);
        clearTimeout(this.#readBackTimer);
        this.#readBackTimer = setTimeout(() => this.readBack(), READ_BACK_MS);
    }

    /** Drops the guesses and asks for the true values. */
    readBack() {
        const addresses = new Set(Array.from(this.#guesses.values(), (guess) => guess.address));
        this.#guesses.clear();
        for (const address of addresses) this.#transmit([{ address, values: [] }]);
    }

    /** @param {Guess} guess */
    #put({ address, index, values }) {
        const entryReplaced = () => this.values(address).map((value, at) => (at === index ? values[0] : value));
        this.#values.set(address, index === undefined ? values : entryReplaced());
        this.#watchers.get(address)?.forEach((show) => this.#due.add(show));
    }
}
