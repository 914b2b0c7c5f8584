// Phase and latency as one control, with what each choice would cost.

import { find, findAll, showText } from "../controls/dom.js";
import { choiceText, hzText, quantity } from "../controls/format.js";
import { bindNumberMenu } from "../controls/widgets.js";

/** @import {Panel} from "../view.js" */

const REFERENCE_RATE_HZ = 48000; // taps and hop are counted at this, whatever the sample rate
const LIMITER_MS = 1.8;
const SHORTEST_OFFERED_TAPS = 255;
const OFFERED_HOPS = [1, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096];
const NOWHERE_LINEAR_HZ = 20000;
export const LATENCY_ADDRESSES = ["/engine/*", "/limiter/enable", "/status/rate"];

/** The latency with some settings changed.
 * @param {Panel} panel @param {{phase?: string, taps?: number, hop?: number}} changes */
export function latencyText({ store }, changes) {
    const present = {
        phase: store.text("/engine/phase"),
        taps: store.number("/engine/taps"),
        hop: store.number("/engine/hop"),
    };
    /** @param {typeof present} settings */
    const equalizerMs = ({ phase, taps, hop }) => {
        if (phase !== "linear") return phase === "mixed" ? store.number("/engine/delay") : 0;
        return (1000 * ((taps - 1) / 2 + (hop > 1 ? hop : 0))) / REFERENCE_RATE_HZ;
    };
    const wantedMs = equalizerMs({ ...present, ...changes });
    const rateHz = store.number("/status/rate") || REFERENCE_RATE_HZ;
    if (wantedMs === equalizerMs(present)) return quantity((1000 * store.number("/engine/latency")) / rateHz, "ms");
    return quantity(wantedMs + store.number("/engine/lookahead") + LIMITER_MS * store.number("/limiter/enable"), "ms");
}

/** @param {Panel} panel */
function linearityText({ store }) {
    if (store.text("/engine/phase") !== "mixed" || store.values("/engine/linear-above").length === 0) return "";
    const hz = store.number("/engine/linear-above");
    if (hz >= NOWHERE_LINEAR_HZ) return "Phase linear nowhere";
    return hz > 0 ? `Phase linear above ${hzText(Number(hz.toPrecision(2)))}` : "Phase linear throughout";
}

/** @param {Panel} panel */
export function bindLatency(panel) {
    const { store, schema } = panel;
    const lengths = [SHORTEST_OFFERED_TAPS];
    while (2 * lengths[0] + 1 <= schema.of("/engine/taps").max) lengths.unshift(2 * lengths[0] + 1);

    for (const [name, offered] of Object.entries({ taps: lengths, hop: OFFERED_HOPS })) {
        const address = `/engine/${name}`;
        /** @param {number} samples */
        const cost = (samples) =>
            store.text("/engine/phase") === "linear" ? ` · ${latencyText(panel, { [name]: samples })}` : "";
        bindNumberMenu(find(`#${name}`), panel, {
            address: () => address,
            options: () => [...offered, store.number(address)].map((samples) => [samples, samples + cost(samples)]),
            follows: LATENCY_ADDRESSES,
        });
    }
    store.watch(LATENCY_ADDRESSES, () => {
        const phase = store.text("/engine/phase");
        showText(find("#latency"), `${choiceText(phase)} · ${latencyText(panel, {})}`);
        for (const card of findAll("#phases [data-choice]"))
            showText(find("output", card), latencyText(panel, { phase: card.dataset.choice }));
        for (const line of findAll(".linearity")) showText(line, linearityText(panel));
        showText(find("#latency-samples"), `In all, the latency is now ${store.number("/engine/latency")} samples.`);
        find("#mixed-delay").hidden = phase !== "mixed";
    });
}
