// Starts the machine's own Chromium, headless and with no business on the network.

import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function isProgram(path) {
    try {
        accessSync(path, constants.X_OK);
        return true;
    } catch {
        return false;
    }
}

export function launchChromium() {
    const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
        ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
    );
    const executablePath = process.env.BANDSPLIT_CHROMIUM ?? candidates.find(isProgram);
    if (!executablePath) throw new Error("no Chromium on the PATH; install it, or name one in BANDSPLIT_CHROMIUM");
    const args = ["gpu", "quic", "background-networking", "component-update", "sync"].map(
        (name) => `--disable-${name}`,
    );
    return chromium.launch({ executablePath, args: [...args, "--no-first-run"] });
}
