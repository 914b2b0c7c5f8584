// Joins the link to the daemon with the parts of the page.

import { SILENCE_DB } from "./controls/ballistics.js";
import { warn } from "./controls/dialogs.js";
import { bindWidgets } from "./controls/widgets.js";
import { bindGraph } from "./graph/graph.js";
import { bindSpectrogram } from "./graph/spectrogram.js";
import { Bands } from "./link/bands.js";
import { Connection } from "./link/connection.js";
import { Schema } from "./link/schema.js";
import { Store } from "./link/store.js";
import { followVisibility, subscribe } from "./link/subscriptions.js";
import { bindFilterLength } from "./sections/filter-length.js";
import { bindHeader } from "./sections/header.js";
import { bindInspector } from "./sections/inspector.js";
import { bindPeaks } from "./sections/peaks.js";
import { bindStatus, showLink } from "./sections/status.js";
import { bindStrips } from "./sections/strips.js";
import { bindTabs, bindToolbar } from "./sections/toolbar.js";
import { View } from "./view.js";

/** @import {Message} from "./link/osc.js" */

const LONGEST_FRAME_S = 0.25;

/** The version of the daemon that served this page, once known. */
let version = "";
let isOpen = false;
let isSubscribed = false;
const store = new Store((messages) => connection.send(messages));
const connection = new Connection(`${location.origin.replace("http", "ws")}/`, { opened, closed, received });
document.addEventListener("visibilitychange", () => isSubscribed && followVisibility(connection));

/** @param {Schema} schema */
function build(schema) {
    const bands = new Bands(store, schema);
    const panel = { store, schema, bands, view: new View(store, bands) };
    for (const bind of [bindWidgets, bindHeader, bindToolbar, bindInspector, bindFilterLength, bindStatus]) bind(panel);
    bindTabs();
    const animations = [bindGraph(panel), bindSpectrogram(panel), bindStrips(panel), ...bindPeaks(panel)];

    let lastMs = 0;
    requestAnimationFrame(function frame(nowMs) {
        requestAnimationFrame(frame);
        store.showChanges();
        for (const animate of animations) animate(Math.min((nowMs - lastMs) / 1000, LONGEST_FRAME_S));
        lastMs = nowMs;
    });
}

async function opened() {
    isOpen = true;
    const schema = await Schema.load().catch(() => connection.restart());
    if (!schema || !isOpen) return;
    if (!version) build(schema);
    else if (version !== schema.host.VERSION) location.reload();
    version = schema.host.VERSION;
    store.readBack();
    subscribe(connection);
    isSubscribed = true;
    showLink(schema.host);
}

function closed() {
    isOpen = isSubscribed = false;
    showLink(null);
    for (const address of ["input", "output", "bands", "spectrum"].map((name) => `/meter/${name}`)) {
        store.receive({ address, values: store.values(address).map(() => SILENCE_DB) });
    }
}

/** @param {Message} message */
function received(message) {
    if (message.address === "/error") {
        warn(message.values.join(": "));
        store.readBack();
    } else {
        store.receive(message);
    }
}
