// Playing and recording scripts, and a line for any address that has no control of its own.

import { sentence, warn } from "../controls/dialogs.js";
import { find, findAs, showPressed, showText } from "../controls/dom.js";
import { bytesOf, chooseFile, download } from "../controls/files.js";
import { splits } from "../link/rig.js";

/** @import {Panel} from "../view.js" */

/** @param {Panel} panel */
function bindRecording({ store }) {
    const button = find("#record");
    /** Null unless it records. @type {string[] | null} */
    let lines = null;
    store.listen("/record/line", ([line]) => lines?.push(String(line)));
    button.onclick = async () => {
        const starts = lines === null;
        lines ??= [];
        const { refusal } = await store.request([{ address: "/record/enable", values: [Number(starts)] }]);
        if (refusal) warn(refusal);
        if (!starts) download("recording.txt", `${lines.join("\n")}\n`);
        if (!starts || refusal) lines = null;
        showPressed(button, lines !== null);
        showText(button, lines ? "Stop and download" : "Record moves");
        find("#recording").hidden = lines === null;
    };
}

/** @param {Panel} panel */
function bindCommandLine({ store }) {
    find("#command").onsubmit = async (event) => {
        event.preventDefault();
        const [address, ...words] = findAs(HTMLInputElement, "#command input").value.match(/"[^"]*"|\S+/g) ?? [];
        const output = find("#command output");
        if (!address?.startsWith("/")) {
            showText(output, "An address starts with a slash, as in /band/3/gain -6.");
            return;
        }
        const values = words.map((word) => (Number.isFinite(Number(word)) ? Number(word) : word.replace(/^"|"$/g, "")));
        const { answer, refusal } = await store.request([{ address, values }], { undo: "everything" });
        showText(output, sentence(refusal) || answer || "Sent.");
        // A client gets no echo of what it sets. Undo has read all the other settings back.
        const splitMutes = splits(store).map((split) => `/split/${split}/mute`);
        store.read(["/{master,analysis}/*", "/output/*/mute", "/noise/{learn,listen}", "/script/loop", ...splitMutes]);
    };
}

/** @param {Panel} panel */
export function bindAutomation(panel) {
    const { store } = panel;
    bindRecording(panel);
    bindCommandLine(panel);
    find("#open-script").onclick = () =>
        chooseFile(async (file) => {
            const bytes = await bytesOf(file);
            if (!bytes) return;
            const { refusal } = await store.request([{ address: "/script/load", values: [bytes] }]);
            showText(find("#script-state"), sentence(refusal) || `“${file.name}” is ready to play.`);
        });
}
