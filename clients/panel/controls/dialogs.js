// Telling the user something, and asking for a word.

import { find, findAs } from "./dom.js";

const TOAST_MS = 6000;
let toastTimer = 0;

/** @param {string} text */
export function warn(text) {
    const toast = find("#toast");
    toast.textContent = text;
    toast.classList.add("shown");
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => toast.classList.remove("shown"), TOAST_MS);
}

/**
 * Resolves to what was typed, or to null if the user backs out.
 * @param {{title: string, hint: string, action: string, value: string}} question
 * @returns {Promise<string | null>}
 */
export function ask({ title, hint, action, value }) {
    const dialog = findAs(HTMLDialogElement, "#ask");
    const input = findAs(HTMLInputElement, "input", dialog);
    find("h2", dialog).textContent = title;
    find("p", dialog).textContent = hint;
    find("[value=yes]", dialog).textContent = action;
    find("[type=button]", dialog).onclick = () => dialog.close();
    input.value = value;
    dialog.returnValue = "";
    dialog.showModal();
    input.select();
    return new Promise((resolve) => {
        dialog.onclose = () => resolve(dialog.returnValue === "yes" ? input.value.trim() : null);
    });
}
