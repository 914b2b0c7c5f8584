// Chromium for tests written in Python. Each line in is a JSON request [page, method, ...arguments]; each line out is
// {result} or {error}. A method is one of `extras` below, or else Playwright's own, such as click or mouse.move.

import { createInterface } from "node:readline";
import { launchChromium } from "./chromium.js";

const PATIENCE_MS = 60000;

const browser = await launchChromium();
const tabs = [];

const extras = {
    async open(_, url, options) {
        const page = await (await browser.newContext(options)).newPage();
        const problems = [];
        page.setDefaultTimeout(PATIENCE_MS);
        page.on("console", (message) => ["error", "warning"].includes(message.type()) && problems.push(message.text()));
        page.on("pageerror", (error) => problems.push(error.stack));
        page.on(
            "request",
            (request) => new URL(request.url()).origin === new URL(url).origin || problems.push(request.url()),
        );
        await page.goto(url);
        return tabs.push({ page, problems, devTools: await page.context().newCDPSession(page) }) - 1;
    },
    close: ({ page }) => page.context().close(),
    takeProblems: ({ problems }) => problems.splice(0),
    box: ({ page }, selector) => page.locator(selector).boundingBox(),
    texts: ({ page }, selector) => page.locator(selector).allTextContents(),
    touch: ({ devTools }, type, touchPoints) => devTools.send("Input.dispatchTouchEvent", { type, touchPoints }),
    async screenshot({ page }, path) {
        await page.screenshot({ path });
    },

    /** The rows of a canvas's column at which it is opaque enough, each with its red, green and blue. */
    ink: ({ page }, selector, share, leastAlpha) =>
        page.locator(selector).evaluate(
            (canvas, [share, leastAlpha]) => {
                const copy = new OffscreenCanvas(1, canvas.height).getContext("2d");
                copy.drawImage(canvas, -Math.floor(share * canvas.width), 0);
                const { data } = copy.getImageData(0, 0, 1, canvas.height);
                const rows = Array.from({ length: canvas.height }, (_, y) => [y, ...data.slice(4 * y, 4 * y + 4)]);
                return rows.filter((row) => row[4] >= leastAlpha).map((row) => row.slice(0, 4));
            },
            [share, leastAlpha],
        ),

    /** The time of each frame, in ms, in which the graph's moving layer was drawn. */
    drawTimes: ({ page }, seconds) =>
        page.locator("#levels").evaluate(async (canvas, seconds) => {
            const pen = canvas.getContext("2d");
            const times = [];
            pen.clearRect = (...area) => {
                times.push(performance.now());
                CanvasRenderingContext2D.prototype.clearRect.apply(pen, area);
            };
            await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
            delete pen.clearRect;
            return times;
        }, seconds),
};

function perform([tab, method, ...values]) {
    if (method in extras) return extras[method](tabs[tab], ...values);
    const [name, part] = method.split(".").reverse();
    return (part ? tabs[tab].page[part] : tabs[tab].page)[name](...values);
}

for await (const line of createInterface({ input: process.stdin })) {
    try {
        console.log(JSON.stringify({ result: (await perform(JSON.parse(line))) ?? null }));
    } catch (error) {
        console.log(JSON.stringify({ error: error.message }));
    }
}
await browser.close();
