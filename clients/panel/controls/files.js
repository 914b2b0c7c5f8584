// Files to and from the user's device.

import { warn } from "./dialogs.js";

// The daemon closes a WebSocket that sends over 1 MiB at once.
const LARGEST_FILE_BYTES = 1_000_000;

/** @param {(file: File) => void} chosen */
export function chooseFile(chosen) {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.onchange = () => input.files?.[0] && chosen(input.files[0]);
    input.click();
}

/** Resolves to null, and says why, if it cannot be sent. @param {File} file */
export async function bytesOf(file) {
    if (file.size > LARGEST_FILE_BYTES) {
        warn(`“${file.name}” is over the 1 MB that the panel can send. The bandsplit command takes larger files.`);
        return null;
    }
    try {
        return new Uint8Array(await file.arrayBuffer());
    } catch {
        warn(`“${file.name}” cannot be read.`);
        return null;
    }
}

/** @param {string} name @param {string} text */
export function download(name, text) {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
