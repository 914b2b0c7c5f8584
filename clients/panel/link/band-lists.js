// The panel hears of the bands as lists, and sets them one by one. This joins the two kinds of address.

/** Each setting of a band, and the list that has it for all of them. */
export const BAND_LISTS = {
    gain: "/bands/gains",
    threshold: "/bands/thresholds",
    mute: "/bands/mutes",
    solo: "/bands/solos",
    gate: "/bands/gates",
    "comp/threshold": "/bands/comp/thresholds",
    "comp/ratio": "/bands/comp/ratios",
    "comp/range": "/bands/comp/ranges",
    "comp/attack": "/bands/comp/attacks",
    "comp/release": "/bands/comp/releases",
    edge: "/layout/edges",
};

/** @typedef {keyof typeof BAND_LISTS} Field */

/** Where a value stands in a list, if it does. @param {string} address */
export function entryOf(address) {
    const [, split] = /^\/split\/(\d+)\/edge$/.exec(address) ?? [];
    if (split) return { address: "/crossover/edges", index: Number(split) - 1 };
    const [, channel, band, field] = /^(\/channel\/\d+)?\/band\/(\d+)\/(.+)$/.exec(address) ?? [];
    const list = channel ? `${channel}/gains` : BAND_LISTS[/** @type {Field} */ (field)];
    return list ? { address: list, index: Number(band) - 1 } : undefined;
}
