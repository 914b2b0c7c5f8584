// What the panel asks the daemon to keep it told of.

/** @import {Connection} from "./connection.js" */

const PER_SECOND = 30;
const STATUS_PER_SECOND = 2;

// Bands come as lists. The long lists that the panel does not show, such as the noise profile, are left out.
const SETTINGS = [
    "/{engine,bands,gate,master,analysis}/*",
    "/layout/{name,edges,softness,centers,unresolved,needed-taps,idle,response}",
    "/noise/{learn,adapt,listen,learned}",
    "/preset/list",
    "/preset/current",
    "/script/playing",
];
const METERS = "/meter/*";

/** @param {Connection} connection */
export function subscribe(connection) {
    for (const pattern of SETTINGS) connection.send([{ address: "/subscribe", values: [pattern, PER_SECOND] }]);
    connection.send([{ address: "/subscribe", values: ["/status/*", STATUS_PER_SECOND] }]);
    if (!document.hidden) followVisibility(connection);
}

/** The daemon analyses only while somebody listens, so a hidden page lets go of the meters.
 * @param {Connection} connection */
export function followVisibility(connection) {
    connection.send([
        document.hidden
            ? { address: "/unsubscribe", values: [METERS] }
            : { address: "/subscribe", values: [METERS, PER_SECOND] },
    ]);
}
