// The daemon's channels and splits, counted from 1.

/** @import {Store} from "./store.js" */

/** From 1 up to the count. @param {number} count */
export const numbersTo = (count) => Array.from({ length: count }, (_, at) => at + 1);

/** @param {Store} store */
export const channels = (store) => numbersTo(store.number("/status/channels"));

/** @param {Store} store */
export const splits = (store) => numbersTo(store.number("/status/splits"));

/** None while the splits are routed by band. @param {Store} store */
export function crossoverEdges(store) {
    return store.text("/crossover/edges") === "off" ? [] : store.numbers("/crossover/edges");
}

/** As it leaves the daemon. @param {Store} store @param {number} channel */
export function outputName(store, channel) {
    return (store.number("/status/channels") === 2 && ["Left", "Right"][channel - 1]) || `Channel ${channel}`;
}

/** As the equalizer sees it. Channel 0 is all of them. @param {Store} store @param {number} channel */
export function channelName(store, channel) {
    if (channel === 0) return "All channels";
    return (store.text("/engine/stereo") === "mid-side" && ["Mid", "Side"][channel - 1]) || outputName(store, channel);
}
