// A copy of the settings, and the messages that bring one back. Undo and A/B are built on it.

import { BAND_LISTS } from "./band-lists.js";
import { FILTER_FIELDS, FILTER_NUMBERS } from "./filters.js";
import { channels, splits } from "./rig.js";

/** @import {Message, Value} from "./osc.js" */
/** @import {Store} from "./store.js" */

/** @typedef {Map<string, Value[]>} Snapshot */

const { edge: EDGES, ...LISTS } = BAND_LISTS;
export const [NAME, CENTRES, PRESET] = ["/layout/name", "/layout/centers", "/preset/current"];
/** Every band's split, as one list. The daemon has no such list, but this pattern reads them all. */
export const ROUTES = "/band/*/split";
const [WEIGHTS, SHARP, PROFILE, CROSSOVER] = ["/layout/weights", "/layout/sharp", "/noise/profile", "/crossover/edges"];
export const LAYOUT = [NAME, EDGES, WEIGHTS, SHARP, CENTRES];

/** @param {string} branch @param {string[]} names */
const below = (branch, names) => names.map((name) => `${branch}/${name}`);

/** Whether it has a value for each band. @param {string} address */
export function isBandList(address) {
    return address.startsWith("/bands/") || address === ROUTES || /^\/channel\/\d+\/gains$/.test(address);
}

/** What a preset holds. @param {Store} store */
export function soundAddresses(store) {
    return [
        ...below("/engine", ["taps", "hop", "window", "phase", "delay", "stereo", "lookahead", "fade"]),
        ...below("/gate", ["enable", "law", "sharpness", "floor", "attack", "release", "link", "multiple"]),
        ...below("/comp", ["enable", "knee", "link", "key"]),
        ...["/layout/softness", "/layout/shape", "/noise/adapt", "/filters/preamp", "/curve/points", PRESET],
        ...FILTER_NUMBERS.flatMap((number) => below(`/filter/${number}`, FILTER_FIELDS)),
        ...channels(store).flatMap((channel) => below(`/channel/${channel}`, ["gains", "curve"])),
        ...LAYOUT,
        ...Object.values(LISTS),
        ...(splits(store).length > 0 ? [ROUTES] : []),
    ];
}

/** The outputs' mutes and the switches for listening are left out, so that an undo never unmutes a speaker.
 * @param {Store} store */
export function undoableAddresses(store) {
    const trims = ["gain", "invert", "delay"];
    return [
        ...soundAddresses(store),
        ...[PROFILE, "/master/gain", "/master/ceiling", "/limiter/enable"],
        ...below("/crossover", ["slope", "keep", "edges"]),
        ...splits(store).flatMap((split) => below(`/split/${split}`, [...trims, "ceiling"])),
        ...channels(store).flatMap((channel) => below(`/output/${channel}`, trims)),
    ];
}

/** @param {(address: string) => Value[]} valuesOf @param {string[]} addresses @returns {Snapshot} */
export function snapshotOf(valuesOf, addresses) {
    const routes = () => valuesOf(CENTRES).map((_, band) => valuesOf(`/band/${band + 1}/split`)[0] ?? 0);
    return new Map(addresses.map((address) => [address, address === ROUTES ? routes() : valuesOf(address)]));
}

/** The daemon's values once it has done all that was sent; null if it has gone.
 * @param {Store} store @param {string[]} addresses */
export async function readSnapshot(store, addresses) {
    return (await store.read(addresses)) ? snapshotOf((address) => store.confirmed(address), addresses) : null;
}

/** Numbers travel as floats. @param {Value | undefined} a @param {Value | undefined} b */
export const isSameValue = (a, b) => a === b || (typeof a === "number" && Math.fround(a) === Math.fround(Number(b)));

/** @param {Snapshot} one @param {Snapshot} other @param {string} address */
export function differs(one, other, address) {
    const [a, b] = [one.get(address) ?? [], other.get(address) ?? []];
    return a.length !== b.length || a.some((value, at) => !isSameValue(value, b[at]));
}

/** A named layout comes back by its name, which keeps its exact centres. @param {Snapshot} target */
function layoutAddresses(target) {
    if (target.get(NAME)?.[0] !== "custom") return [NAME];
    return target.get(WEIGHTS)?.length ? [WEIGHTS] : [EDGES, SHARP];
}

/** The order matters. A preset changes the whole sound; the layout, the profile and the multiple change the bands'
 * lists; and a new layout may switch the crossover on.
 * @param {Store} store @param {Snapshot} present @param {Snapshot} target @returns {Message[]} */
export function messagesBetween(store, present, target) {
    /** @param {string} address */
    const valuesOf = (address) => target.get(address) ?? [];
    /** @param {string} address */
    const hasChanged = (address) => target.has(address) && differs(present, target, address);
    // Only a recall puts a preset's name back.
    const recalls = hasChanged(PRESET) && store.values("/preset/list").includes(valuesOf(PRESET)[0]);
    const recalled = new Set(recalls ? soundAddresses(store) : []);
    const newLayout = recalls || LAYOUT.some(hasChanged);
    const resetsLists = newLayout || hasChanged(PROFILE) || hasChanged("/gate/multiple");
    const addresses = Array.from(target.keys());
    const plain = addresses.filter(
        (address) => ![...LAYOUT, PRESET, CROSSOVER].includes(address) && !isBandList(address),
    );

    /** @param {string} address @returns {Message[]} */
    const messagesFor = (address) => {
        const values = valuesOf(address);
        if (address === PROFILE && values.length === 0) return [{ address: "/noise/clear", values: [1] }];
        if (address !== ROUTES) return [{ address, values }];
        return values.map((split, band) => ({ address: `/band/${band + 1}/split`, values: [split] }));
    };
    return [
        ...(recalls ? [{ address: "/preset/recall", values: valuesOf(PRESET) }] : []),
        ...[
            ...plain.filter((address) => recalled.has(address) || hasChanged(address)),
            ...(newLayout ? layoutAddresses(target) : []),
            ...addresses.filter((address) => isBandList(address) && (resetsLists || hasChanged(address))),
            ...(target.has(CROSSOVER) && (newLayout || hasChanged(CROSSOVER)) ? [CROSSOVER] : []),
        ].flatMap(messagesFor),
    ];
}
