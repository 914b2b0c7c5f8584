// Turns a mouse, a pen or fingers on the graph into gestures on whatever lies under them.

import { FINE, dragStartPx, stepsOfWheel } from "../controls/slider.js";
import { bandTarget } from "./band-gestures.js";
import { crossoverTarget } from "./crossover-gestures.js";
import { filterTarget, pinchFilter } from "./filter-gestures.js";

/** @import {Axes} from "./axes.js" */
/** @import {Panel} from "../view.js" */
/** @import {Point, Stroke} from "./target.js" */

/** @param {Point[]} points */
const spread = ([a, b]) => Math.max(1, Math.hypot(a.x - b.x, a.y - b.y));

/** @param {HTMLElement} surface @param {() => Axes} presentAxes @param {Panel} panel */
export function bindPointer(surface, presentAxes, panel) {
    const { bands, view } = panel;
    /** Each finger has its own. @type {Map<number, {last: Point, moved: boolean, stroke?: Stroke}>} */
    const drags = new Map();
    /** Takes the distance between two fingers. @type {((px: number) => void) | null} */
    let pinch = null;
    let finger = false;

    /** @param {MouseEvent} event */
    const pointOf = ({ clientX, clientY }) => {
        const { left, top } = surface.getBoundingClientRect();
        return { x: clientX - left, y: clientY - top };
    };
    /** @param {MouseEvent} event */
    const targetOf = (event) => {
        const targetAt = view.editsBands ? bandTarget : view.page === "filters" ? filterTarget : crossoverTarget;
        return bands.count > 0 ? targetAt(presentAxes(), panel, pointOf(event), finger) : { hover: null };
    };
    const fingersApartPx = () => spread(Array.from(drags.values(), ({ last }) => last));

    surface.addEventListener("pointerdown", (event) => {
        if (event.button !== 0) return;
        finger = event.pointerType === "touch";
        surface.setPointerCapture(event.pointerId);
        if (view.page === "filters" && drags.size > 0) {
            // The first finger's drag is over, or the filter would leap when the second lifts.
            for (const drag of drags.values()) drag.stroke = undefined;
            drags.set(event.pointerId, { last: pointOf(event), moved: false });
            pinch = pinchFilter(panel, fingersApartPx());
            return;
        }
        const target = targetOf(event);
        drags.set(event.pointerId, { last: pointOf(event), moved: false, stroke: target.stroke?.(event) });
        view.update({ hover: target.hover, dragging: true, ...target.selection });
    });
    surface.addEventListener("pointermove", (event) => {
        const drag = drags.get(event.pointerId);
        const point = pointOf(event);
        if (drag) {
            drag.moved ||= spread([point, drag.last]) >= dragStartPx(event);
            if (!drag.moved) return;
            const from = drag.last;
            drag.last = point;
            if (pinch) pinch(fingersApartPx());
            else drag.stroke?.({ from, to: point, pace: event.shiftKey ? FINE : 1, resets: event.altKey });
            return;
        }
        finger = false;
        const { hover, cursor = "" } = targetOf(event);
        surface.style.cursor = cursor;
        if (hover ? !view.isHovered(hover.kind, hover.index) : view.hover) view.update({ hover });
    });
    surface.addEventListener("lostpointercapture", (event) => {
        drags.delete(event.pointerId);
        pinch = null;
        view.update({ dragging: drags.size > 0 });
    });
    surface.addEventListener("pointerleave", () => view.update({ hover: null }));
    surface.addEventListener("dblclick", (event) => {
        const target = targetOf(event);
        (finger ? target.doubleTap : target.doubleClick)?.();
    });
    surface.addEventListener(
        "wheel",
        (event) => {
            const { wheel } = targetOf(event);
            if (!wheel) return;
            event.preventDefault();
            // A trackpad's pinch comes as the wheel with Ctrl, and spreading it must widen.
            wheel(event.ctrlKey ? Math.sign(event.deltaY) : stepsOfWheel(event));
        },
        { passive: false },
    );
}
