// Meters arrive some tens of times a second. These make them move smoothly at the screen's own rate.

const RISE_S = 0.025;
export const SILENCE_DB = -140;

/** Levels in dB that rise quickly and fall slowly. */
export class Ballistics {
    levels = new Float32Array(0);
    #fallSeconds;

    /** @param {number} fallSeconds the time constant of a fall */
    constructor(fallSeconds) {
        this.#fallSeconds = fallSeconds;
    }

    /** Returns whether anything moved enough to be seen. @param {number[]} targets @param {number} seconds */
    follow(targets, seconds) {
        if (targets.length !== this.levels.length) {
            this.levels = Float32Array.from(targets);
            return true;
        }
        const rise = 1 - Math.exp(-seconds / RISE_S);
        const fall = 1 - Math.exp(-seconds / this.#fallSeconds);
        let moved = false;
        for (let at = 0; at < targets.length; at++) {
            const gap = targets[at] - this.levels[at];
            this.levels[at] += gap * (gap > 0 ? rise : fall);
            moved ||= Math.abs(gap) > 0.05;
        }
        return moved;
    }
}
