// One filter's own magnitude, which the daemon reports only as a part of the whole response.

/** @import {Filter} from "../link/filters.js" */

const DESIGN_RATE_HZ = 48000;

/** The bilinear transform makes the cookbook's filters analog ones on this axis. @param {number} hz */
const warped = (hz) => Math.tan((Math.PI * Math.min(hz, DESIGN_RATE_HZ / 2 - 1)) / DESIGN_RATE_HZ);

/** @param {Filter} filter @param {number} hz */
export function filterDb({ type, frequency, gain, q, slope }, hz) {
    const ratio = warped(hz) / warped(frequency);
    const w = type === "highpass" || type === "highshelf" ? 1 / ratio : ratio; // those mirror the low ones
    const a = 10 ** (gain / 40);
    /** The power of a second-order section. @param {number} real @param {number} damping */
    const power = (real, damping) => real ** 2 + ((damping * w) / q) ** 2;
    const resonance = 1 - w * w;
    const powerRatio = () => {
        if (type === "bell") return power(resonance, a) / power(resonance, 1 / a);
        if (type === "bandpass") return power(0, 1) / power(resonance, 1);
        if (type === "notch") return power(resonance, 0) / power(resonance, 1);
        if (type.endsWith("shelf")) return (a * a * power(a - w * w, a ** 0.5)) / power(1 - a * w * w, a ** 0.5);
        return slope === 12 ? 1 / power(resonance, 1) : 1 / (1 + w ** (slope / 3));
    };
    return 10 * Math.log10(powerRatio() + 1e-15);
}
