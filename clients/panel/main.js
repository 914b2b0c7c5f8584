// Joins the link to the daemon with the parts of the page.

import { SILENCE_DB } from "./controls/ballistics.js";
import { bindDialogs, warn } from "./controls/dialogs.js";
import { includeParts } from "./controls/parts.js";
import { bindWidgets } from "./controls/widgets.js";
import { bindGraph } from "./graph/graph.js";
import { bindSpectrogram } from "./graph/spectrogram.js";
import { Bands } from "./link/bands.js";
import { Connection } from "./link/connection.js";
import { Filters } from "./link/filters.js";
import { Schema } from "./link/schema.js";
import { Store } from "./link/store.js";
import { Subscriptions } from "./link/subscriptions.js";
import { bindAlerts } from "./sections/alerts.js";
import { bindAutomation } from "./sections/automation.js";
import { bindCompressor } from "./sections/compressor.js";
import { bindCorrection } from "./sections/correction.js";
import { bindFilterEditor } from "./sections/filter-editor.js";
import { bindHeader } from "./sections/header.js";
import { bindInspector } from "./sections/inspector.js";
import { bindLatency } from "./sections/latency.js";
import { bindMidi } from "./sections/midi.js";
import { bindOutputs } from "./sections/outputs.js";
import { bindPages } from "./sections/pages.js";
import { bindPeaks } from "./sections/peaks.js";
import { bindPresets } from "./sections/presets.js";
import { bindResolutionNotice } from "./sections/resolution-notice.js";
import { bindStatus, showLink } from "./sections/status.js";
import { bindStrips } from "./sections/strips.js";
import { bindToolbar } from "./sections/toolbar.js";
import { View } from "./view.js";

/** @import {Message} from "./link/osc.js" */

const SECTIONS = [
    bindDialogs,
    bindWidgets,
    bindPages,
    bindHeader,
    bindPresets,
    bindToolbar,
    bindInspector,
    bindFilterEditor,
    bindCompressor,
    bindCorrection,
    bindLatency,
    bindResolutionNotice,
    bindMidi,
    bindAutomation,
    bindAlerts,
    bindStatus,
];
const LONGEST_FRAME_S = 0.25;

await includeParts();

/** The edition of the schema that the page was built on. Empty until it is built. */
let edition = "";
let isOpen = false;
/** @type {Subscriptions | undefined} */
let subscriptions;
const connection = new Connection(`${location.origin.replace("http", "ws")}/`, { opened, closed, received });
const store = new Store(connection, warn);

/** @param {Schema} schema */
function build(schema) {
    const [bands, filters] = [new Bands(store, schema), new Filters(store, schema)];
    const panel = { store, schema, bands, filters, view: new View(store, bands, filters) };
    for (const bind of SECTIONS) bind(panel);
    const animations = [
        bindGraph(panel),
        bindSpectrogram(panel),
        bindStrips(panel),
        bindOutputs(panel),
        ...bindPeaks(panel),
    ];
    subscriptions = new Subscriptions(connection, panel);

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
    if (!edition) build(schema);
    else if (edition !== schema.edition) location.reload();
    edition = schema.edition;
    store.readBack();
    subscriptions?.start();
    showLink(schema.host);
}

function closed() {
    isOpen = false;
    subscriptions?.stop();
    showLink(null);
    for (const address of ["input", "output", "splits", "bands", "spectrum"].map((name) => `/meter/${name}`)) {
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
