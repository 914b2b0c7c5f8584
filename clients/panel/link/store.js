// The panel's copy of the daemon's values.

import { entryOf } from "./band-lists.js";

/** @import {Connection} from "./connection.js" */
/** @import {Message, Outgoing, Value} from "./osc.js" */

/** A value set here and not yet read back. With an index it is one entry of a list.
 * @typedef {{address: string, index?: number, values: Value[]}} Guess */

const READ_BACK_MS = 200;
const LOCKED = "The panel is locked. Press the padlock to unlock it.";

/** Watch this to hear of any address in the same branch, such as /filter/*. @param {string} address */
export const branchOf = (address) => `/${(entryOf(address)?.address ?? address).split("/")[1]}/*`;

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
    /** The values as they came, with no guess on top. @type {Map<string, Value[]>} */
    #confirmed = new Map();
    /** @type {Map<string, (values: Value[]) => void>} */
    #listeners = new Map();
    #connection;

    /** While locked, nothing is changed from here. */
    isLocked = false;
    /** Hears of each change made here before it is sent, and returns what to call once it has been.
     * @type {(addresses: string[], isFarReaching?: boolean) => () => void} */
    aroundChange = () => () => {};

    /** @param {Connection} connection @param {(reason: string) => void} refused tells the user why nothing changed */
    constructor(connection, refused) {
        this.#connection = connection;
        this.refused = refused;
    }

    /** The array is replaced, never changed, when a new value comes. @param {string} address */
    values(address) {
        return this.#values.get(address) ?? [];
    }

    /** What the daemon last said. @param {string} address */
    confirmed(address) {
        return this.#confirmed.get(address) ?? [];
    }

    /** @param {string} address */
    numbers(address) {
        return /** @type {number[]} */ (this.values(address));
    }

    /** A band's value is taken from the list of all bands. @param {string} address */
    number(address) {
        const entry = entryOf(address);
        return Number(this.values(entry?.address ?? address)[entry?.index ?? 0] ?? 0);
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

    /** For a stream of which every message counts, and not only the last before a frame.
     * @param {string} address @param {(values: Value[]) => void} hear */
    listen(address, hear) {
        this.#listeners.set(address, hear);
    }

    /** @param {Message} message */
    receive({ address, values }) {
        this.#listeners.get(address)?.(values);
        this.#confirmed.set(address, values);
        this.#put({ address, values });
        for (const guess of this.#guesses.values()) if (guess.address === address) this.#put(guess);
    }

    /** @param {string} address @param {Value[]} values */
    set(address, ...values) {
        this.change([{ address, values }]);
    }

    /** Sends an action, which has no value to keep, and shows a refusal.
     * @param {string} address @param {Value[]} values */
    async act(address, ...values) {
        const { refusal } = await this.request([{ address, values }]);
        if (refusal) this.refused(refusal);
    }

    /** Sends one change, and resolves to the daemon's answer or refusal.
     * @param {Outgoing[]} messages @param {{undo?: "nothing" | "everything"}} options
     *     what undo notes, where the addresses do not tell */
    async request(messages, { undo } = {}) {
        if (this.isLocked) return { answer: "", refusal: LOCKED };
        const sent =
            undo === "nothing"
                ? null
                : this.aroundChange(
                      messages.map(({ address }) => address),
                      undo === "everything",
                  );
        const reply = this.#connection.request(messages);
        sent?.();
        return reply;
    }

    /** Asks for values anew. Resolves when they have come, to whether they did. @param {string[]} addresses */
    async read(addresses) {
        this.#connection.send(addresses.map((address) => ({ address, values: [] })));
        return !(await this.#connection.caughtUp()).refusal;
    }

    /** Sends messages as one change. @param {Message[]} messages */
    change(messages) {
        if (this.isLocked) {
            this.refused(LOCKED);
            return;
        }
        const sent = this.aroundChange(messages.map(({ address }) => address));
        for (const { address, values } of messages) {
            const guess = { address, values, ...entryOf(address) };
            this.#guesses.delete(address); // the newest must be laid on last
            this.#guesses.set(address, guess);
            this.#put(guess);
        }
        this.#connection.send(messages);
        sent();
        clearTimeout(this.#readBackTimer);
        this.#readBackTimer = setTimeout(() => this.readBack(), READ_BACK_MS);
    }

    /** Drops the guesses and asks for the true values. */
    readBack() {
        const addresses = new Set(Array.from(this.#guesses.values(), (guess) => guess.address));
        this.#guesses.clear();
        for (const address of addresses) this.#connection.send([{ address, values: [] }]);
    }

    /** @param {Guess} guess */
    #put({ address, index, values }) {
        const entryReplaced = () => this.values(address).map((value, at) => (at === index ? values[0] : value));
        this.#values.set(address, index === undefined ? values : entryReplaced());
        for (const watched of [address, branchOf(address)])
            this.#watchers.get(watched)?.forEach((show) => this.#due.add(show));
    }
}
