// Taking one edit back, or making it again, without touching what others have changed since.

import { BAND_LISTS } from "./band-lists.js";
import { CENTRES, LAYOUT, NAME, differs, isBandList, isSameValue } from "./snapshot.js";

/** @import {Snapshot} from "./snapshot.js" */

/** For each band of `to`, the band of `from` that has its centre. @param {Snapshot} from @param {Snapshot} to */
function bandsUnder(from, to) {
    const [edges, centres] = [from.get(BAND_LISTS.edge) ?? [], to.get(CENTRES) ?? []];
    const isSameCount = from.get(CENTRES)?.length === centres.length;
    return centres.map((hz, band) => (isSameCount ? band : edges.filter((edge) => edge <= hz).length));
}

/** The present settings, with each value that is still as in `from` set to that of `to`.
 * @param {Snapshot} present @param {Snapshot} from @param {Snapshot} to @returns {Snapshot} */
export function merged(present, from, to) {
    const result = new Map(present);
    const changesCount = from.get(CENTRES)?.length !== to.get(CENTRES)?.length;
    const hasSameBands = changesCount
        ? !differs(present, from, CENTRES)
        : present.get(CENTRES)?.length === from.get(CENTRES)?.length;
    const under = bandsUnder(from, to);

    for (const [address, wanted] of to) {
        const [now, then] = [present.get(address) ?? [], from.get(address) ?? []];
        const followsBands = isBandList(address) || LAYOUT.includes(address);
        if (!present.has(address) || (followsBands && !hasSameBands)) continue;
        const isRowOfEdges = address.endsWith("/edges") && now.length === then.length && now.length === wanted.length;
        if (!differs(present, from, address)) {
            result.set(address, wanted);
        } else if (isBandList(address) || isRowOfEdges) {
            const values = wanted.map((value, at) => {
                const index = isRowOfEdges ? at : under[at];
                return isSameValue(now[index], then[index]) ? value : now[index];
            });
            result.set(address, values);
        }
    }
    // An edge that someone else has moved would be lost to the layout's name.
    if (differs(result, to, BAND_LISTS.edge)) result.set(NAME, present.get(NAME) ?? []);
    return result;
}
