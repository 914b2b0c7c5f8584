// Importing a correction, from a file that is chosen or dropped on the page.

import { confirmed, dialogAt, sentence, warn } from "../controls/dialogs.js";
import { find, showText } from "../controls/dom.js";
import { bytesOf, chooseFile } from "../controls/files.js";
import { channels } from "../link/rig.js";
import { PRESET_ENDING, uploadPreset } from "./presets.js";

/** @import {Panel} from "../view.js" */

/** A refusal that names one of these flags can be tried again with it. @type {Record<string, string>} */
const RETRIES = {
    "--keep-phase": "Keep the present phase",
    "--gains": "It holds gains",
    "--measurement": "It is a measurement",
};

/** @param {string} title @param {string[]} lines @param {HTMLElement[]} buttons */
function showReport(title, lines, buttons) {
    const dialog = dialogAt("#report");
    const items = lines.map((line) => {
        const className = line.startsWith("warning: ") ? "warning" : "";
        return Object.assign(document.createElement("li"), { className, textContent: sentence(line) });
    });
    showText(find("h2", dialog), title);
    find("ul", dialog).replaceChildren(...items);
    find("#retries").replaceChildren(...buttons);
    if (!dialog.open) dialog.showModal();
}

/** @param {Panel} panel @param {File} file @param {string[]} flags */
async function importFile(panel, file, flags = []) {
    const bytes = await bytesOf(file);
    if (!bytes) return;
    const { answer, refusal } = await panel.store.request([{ address: "/import/text", values: [bytes, ...flags] }]);
    // The daemon has no name for the file, and calls it "text".
    const lines = (refusal || answer).replace(/(^|: )text(?=:)/gm, (_, start) => `${start}“${file.name}”`).split("\n");
    const retries = Object.keys(RETRIES).filter((flag) => refusal.includes(flag) && !flags.includes(flag));
    const buttons = retries.map((flag) =>
        Object.assign(document.createElement("button"), {
            textContent: RETRIES[flag],
            onclick: () => importFile(panel, file, [...flags, flag]),
        }),
    );
    showReport(refusal ? "Nothing was imported" : "Correction imported", lines.filter(Boolean), buttons);
    if (!refusal) panel.view.update({ page: "filters" });
}

/** @param {Panel} panel */
function bindDropping(panel) {
    addEventListener("dragover", (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        find("#drop").hidden = false;
    });
    addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || (find("#drop").hidden = true));
    addEventListener("drop", (event) => {
        const [file, ...others] = event.dataTransfer?.files ?? [];
        find("#drop").hidden = true;
        if (!file) return;
        event.preventDefault();
        if (others.length > 0) warn("Drop one file at a time.");
        else if (file.name.endsWith(PRESET_ENDING)) uploadPreset(panel.store, file);
        else importFile(panel, file);
    });
}

/** @param {Panel} panel */
export function bindCorrection(panel) {
    const { store } = panel;
    bindDropping(panel);
    find("#import").onclick = () => chooseFile((file) => importFile(panel, file));
    find("#clear-filters").onclick = async () => {
        const hint = "This removes every filter and curve, and sets the preamp to 0 dB. The sound may get louder.";
        if (await confirmed({ title: "Clear the filters?", hint, action: "Clear" })) store.act("/filters/clear", 1);
    };
    store.watch(["/curve/points", "/channel/*"], () => {
        const curves = ["/curve/points", ...channels(store).map((channel) => `/channel/${channel}/curve`)];
        const points = curves.reduce((sum, address) => sum + Math.floor(store.values(address).length / 2), 0);
        showText(find("#curve-points"), points > 0 ? `Curve of ${points} points` : "");
    });
}
