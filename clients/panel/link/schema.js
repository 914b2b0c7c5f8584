// What the daemon says of its parameters over OSCQuery. The panel knows no range, unit, choice or default itself.

/** @import {Value} from "./osc.js" */

/**
 * @typedef {object} Parameter
 * @property {string} description
 * @property {number} min
 * @property {number} max
 * @property {string} unit
 * @property {string[]} choices
 * @property {boolean} open whether it takes other values than its choices
 * @property {Value | undefined} initial
 */

/**
 * @typedef {object} QueryNode
 * @property {string} FULL_PATH
 * @property {Record<string, QueryNode>} [CONTENTS]
 * @property {string} [DESCRIPTION]
 * @property {{MIN?: number, MAX?: number, VALS?: string[], OPEN?: boolean}[]} [RANGE]
 * @property {string[]} [UNIT]
 * @property {Value[]} [DEFAULT_VALUE]
 */

/** @typedef {{NAME: string, VERSION: string, OSC_PORT?: number}} HostInfo */

// The first band, filter or output stands for all: the whole tree of a thousand bands would be megabytes.
const BRANCHES = [
    ...["/engine", "/layout", "/gate", "/noise", "/comp", "/filters", "/master", "/analysis", "/script"],
    ...["/crossover", "/limiter", "/band/1", "/filter/1", "/output/1", "/channel/1/band/1"],
];

/** @type {Record<string, string>} */
const UNIT_SYMBOLS = { "gain.db-raw": "dB", "time.hz": "Hz", "time.ms": "ms", "time.second": "s" };

/** @param {string} target */
async function query(target) {
    const response = await fetch(target, { headers: { Accept: "application/json" } });
    if (!response.ok) throw new Error(`${target}: ${response.status}`);
    return response.json();
}

/** @param {QueryNode} node @returns {[string, Parameter][]} */
function parametersBelow(node) {
    if (node.CONTENTS) return Object.values(node.CONTENTS).flatMap(parametersBelow);
    const [range] = [node.RANGE].flat();
    const [unit] = [node.UNIT].flat();
    const parameter = {
        description: node.DESCRIPTION ?? "",
        min: range?.MIN ?? -Infinity,
        max: range?.MAX ?? Infinity,
        unit: UNIT_SYMBOLS[unit ?? ""] ?? "",
        choices: range?.VALS ?? [],
        open: range?.OPEN ?? false,
        initial: node.DEFAULT_VALUE?.[0],
    };
    return [[node.FULL_PATH, parameter]];
}

export class Schema {
    #parameters;

    /** @param {HostInfo} host @param {QueryNode[]} branches */
    constructor(host, branches) {
        this.host = host;
        this.#parameters = new Map(branches.flatMap(parametersBelow));
    }

    static async load() {
        const [host, splits, ...branches] = await Promise.all(
            ["/?HOST_INFO", "/status/splits", ...BRANCHES].map(query),
        );
        if (splits.VALUE[0] > 0) branches.push(await query("/split/1"));
        return new Schema(host, branches);
    }

    /** Differs when a page that was built on another schema must be loaded anew. */
    get edition() {
        return `${this.host.VERSION} ${this.#parameters.has("/split/1/gain")}`;
    }

    /** @param {string} address */
    of(address) {
        const parameter = this.#parameters.get(address.replace(/\/\d+/g, "/1"));
        if (!parameter) throw new Error(`the daemon has no ${address}`);
        return parameter;
    }
}
