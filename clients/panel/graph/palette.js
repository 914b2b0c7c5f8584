// The colours of the canvases. Those of the rest of the page are in style/base.css.

/** @import {Axes} from "./axes.js" */

export const INK = {
    ground: "#0b0e13",
    grid: "rgba(160, 185, 220, 0.055)",
    gridStrong: "rgba(160, 185, 220, 0.13)",
    label: "#8591a3",
    faintLabel: "#667284",
    bright: "#eef2f8",
    response: "#ffd98a",
    threshold: "#ff9a5c",
    otherChannel: "#7fd4ff",
    phase: "#c59bff",
    compressor: "#5fd6c2",
    reduction: "#ff5c72",
    warning: "#f0b23e",
    off: "#5a6472",
    trough: "#05070a",
};

export const FONT = '10.5px Inter, system-ui, "Segoe UI", Roboto, sans-serif';

/** A band's hue follows its frequency, from coral in the bass to violet at the top. @param {number} hz */
export function hueAt(hz) {
    return Math.round(30 + Math.min(Math.max(30 * Math.log2(hz / 25), 0), 290));
}

/** @param {number} hz @param {number} alpha */
export function bandColour(hz, alpha = 1) {
    return `oklch(76% 0.12 ${hueAt(hz)} / ${alpha})`;
}

/** @param {number} split */
export const splitColour = (split) => `oklch(76% 0.12 ${(40 + 105 * (split - 1)) % 360})`;

/** The bands' colours across the graph. @param {CanvasRenderingContext2D} pen @param {Axes} axes @param {number} alpha */
export function bandGradient(pen, axes, alpha) {
    const gradient = pen.createLinearGradient(0, 0, axes.width, 0);
    for (let stop = 0; stop <= 10; stop++)
        gradient.addColorStop(stop / 10, bandColour(axes.hz((axes.width * stop) / 10), alpha));
    return gradient;
}

// Lightness rises evenly, so that louder always looks brighter.
const HEAT_STOPS = [
    [11, 14, 19],
    [16, 24, 52],
    [44, 38, 110],
    [122, 46, 134],
    [208, 72, 106],
    [250, 148, 78],
    [255, 240, 190],
];

/** The red, green and blue of a level from 0 to 1. @param {number} level */
export function heat(level) {
    const place = level * (HEAT_STOPS.length - 1);
    const stop = Math.min(Math.floor(place), HEAT_STOPS.length - 2);
    return HEAT_STOPS[stop].map((from, channel) => from + (HEAT_STOPS[stop + 1][channel] - from) * (place - stop));
}
