// Presets, undo and help.

import { ask } from "../controls/dialogs.js";
import { find, findAs } from "../controls/dom.js";
import { showOptions } from "../controls/widgets.js";
import { History } from "../link/history.js";

/** @import {Panel} from "../view.js" */

/** The menu selects none, so that choosing the same preset again recalls it.
 * @param {Panel} panel */
function bindPresets({ store, schema }) {
    const select = findAs(HTMLSelectElement, "#presets");
    const show = () => {
        /** @type {[string, string][]} */
        const names = store.values("/preset/list").map((name) => [String(name), String(name)]);
        const [current] = store.values("/preset/current");
        showOptions(select, [["", current ? `Last preset: ${current}` : "Load a preset"], ...names], "");
    };
    store.watch(["/preset/list", "/preset/current"], show);

    select.onchange = () => {
        store.act("/preset/recall", select.value);
        show();
    };
    find("#save-preset").onclick = async () => {
        const hint = schema.of("/preset/save").description;
        const name = await ask({ title: "Save preset", hint, action: "Save", value: "" });
        if (name) store.act("/preset/save", name);
    };
}

/** @param {Panel} panel */
function bindUndo({ store }) {
    const [undo, redo] = ["#undo", "#redo"].map((selector) => findAs(HTMLButtonElement, selector));
    const history = new History(store, () => {
        undo.disabled = !history.canUndo;
        redo.disabled = !history.canRedo;
    });
    undo.onclick = () => history.undo();
    redo.onclick = () => history.redo();

    addEventListener("pointerdown", (event) => event.isPrimary && history.beginEdit(), { capture: true });
    addEventListener("change", () => history.beginEdit(), { capture: true });
    addEventListener("keydown", (event) => event.repeat || event.key === "Shift" || history.beginEdit(), {
        capture: true,
    });
    addEventListener("keydown", (event) => {
        const isUndoKey = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
        if (!isUndoKey || event.target instanceof HTMLInputElement || find("#app").inert) return;
        event.preventDefault();
        if (event.shiftKey) history.redo();
        else history.undo();
    });
}

/** @param {Panel} panel */
export function bindHeader(panel) {
    bindPresets(panel);
    bindUndo(panel);
    find("#show-help").onclick = () => findAs(HTMLDialogElement, "#help").showModal();
}
