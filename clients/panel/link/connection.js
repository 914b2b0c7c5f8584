// The WebSocket to the daemon, which mends itself.

import { decodeMessage, encodeBundle, encodeMessage } from "./osc.js";

/** @import {Message} from "./osc.js" */

const RETRY_MS = 1000;
const HEARTBEAT_MS = 1000;
// A pulled cable closes no socket. Beats are counted, not timed, because browsers slow the timers of a hidden page.
const SILENT_BEATS_UNTIL_OFFLINE = 5;

export class Connection {
    /** @type {WebSocket | null} */
    #socket = null;
    #silentBeats = 0;
    #url;
    #listener;

    /**
     * @param {string} url
     * @param {{opened: () => void, closed: () => void, received: (message: Message) => void}} listener
     */
    constructor(url, listener) {
        this.#url = url;
        this.#listener = listener;
        this.#connect();
        setInterval(() => this.#beat(), HEARTBEAT_MS);
    }

    /** Several messages go as one change. Offline they are dropped: a stale move must not land later.
     * @param {Message[]} messages */
    send(messages) {
        if (this.#socket?.readyState !== WebSocket.OPEN || messages.length === 0) return;
        this.#socket.send(messages.length === 1 ? encodeMessage(messages[0]) : encodeBundle(messages));
    }

    /** Gives up on the present socket and tries a new one shortly. */
    restart() {
        const socket = this.#socket;
        if (!socket) return;
        this.#socket = socket.onopen = socket.onclose = socket.onmessage = null;
        socket.close();
        this.#listener.closed();
        setTimeout(() => this.#connect(), RETRY_MS);
    }

    #connect() {
        const socket = new WebSocket(this.#url);
        socket.binaryType = "arraybuffer";
        socket.onopen = () => this.#listener.opened();
        socket.onclose = () => this.restart();
        socket.onmessage = ({ data }) => {
            this.#silentBeats = 0;
            this.#listener.received(decodeMessage(data));
        };
        this.#socket = socket;
        this.#silentBeats = 0;
    }

    #beat() {
        if (++this.#silentBeats > SILENT_BEATS_UNTIL_OFFLINE) this.restart();
        else this.send([{ address: "/ping", values: [] }]);
    }
}
