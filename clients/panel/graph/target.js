// What lies under the pointer in the graph, and what each gesture does to it.

/** @import {View} from "../view.js" */

/** @typedef {{x: number, y: number}} Point */
/** Takes each piece of a drag. The pace is less than 1 for a fine one.
 * @typedef {(piece: {from: Point, to: Point, pace: number, resets: boolean}) => void} Stroke */

/**
 * @typedef {object} Target
 * @property {View["hover"]} hover
 * @property {Partial<View>} [selection] what a press selects
 * @property {string} [cursor]
 * @property {(event: PointerEvent) => Stroke} [stroke]
 * @property {() => void} [doubleClick]
 * @property {() => void} [doubleTap] two taps come by accident, so it must leave the sound as it is
 * @property {(steps: number) => void} [wheel]
 */

/** How near a handle the pointer must be. @param {boolean} finger */
export const reachPx = (finger) => (finger ? 22 : 11);

/** @template T @param {T[]} candidates @param {(candidate: T) => number} distance @param {number} reach
 * @returns {T | undefined} */
export function nearest(candidates, distance, reach) {
    return candidates.filter((one) => distance(one) <= reach).sort((a, b) => distance(a) - distance(b))[0];
}

/** A drag sideways, from where a handle was. @param {number} x @param {(x: number) => void} move @returns {Stroke} */
export function slideFrom(x, move) {
    return ({ from, to, pace }) => move((x += (to.x - from.x) * pace));
}
