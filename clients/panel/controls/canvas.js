// Whatever moves in every frame is on a canvas: restyling elements that often costs several times as much.

/** Clears a canvas, sized to the screen's own pixels, for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {{width: number, height: number}} size */
export function freshPen(canvas, size) {
    const density = Math.min(devicePixelRatio, 2); // more costs a phone much and shows little
    const [width, height] = [Math.round(size.width * density), Math.round(size.height * density)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, size.width, size.height);
    pen.lineWidth = 1;
    return pen;
}
