// The controls that index.html declares by an attribute with their address, such as data-knob="/gate/floor".

import { ask } from "./dialogs.js";
import { find, findAll, findAs, fromTemplate, showPressed } from "./dom.js";
import { gainText, quantity } from "./format.js";
import { bindField, bindSlider } from "./slider.js";
import { knobTaper } from "./taper.js";

/** @import {Panel} from "../view.js" */
/** @typedef {(element: HTMLElement, address: string, panel: Panel) => void} Widget */

const KNOB_TRAVEL_PX = 180;

/** Makes new options only if they differ, since that closes an open menu.
 * @param {HTMLSelectElement} select @param {[value: string, label: string][]} options @param {string} chosen */
export function showOptions(select, options, chosen) {
    const present = Array.from(select.options, (option) => [option.value, option.text]);
    if (String(present) !== String(options)) {
        select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
    }
    select.value = chosen;
}

/** @type {Widget} */
function knob(element, address, { store, schema }) {
    const parameter = schema.of(address);
    const label = element.textContent ?? "";
    element.replaceChildren(fromTemplate("#knob"));
    find(".label", element).textContent = label;
    const dial = find(".dial", element);
    const input = findAs(HTMLInputElement, "input", element);
    dial.setAttribute("aria-label", label);
    input.setAttribute("aria-label", `${label} value`);

    const isGain = parameter.unit === "dB" && parameter.max > 0;
    const taper = knobTaper(parameter);
    dial.style.setProperty("--origin", String(parameter.unit === "dB" ? taper.toPosition(0) : 0));
    const binding = {
        parameter,
        get: () => store.number(address),
        set: (/** @type {number} */ value) => store.set(address, value),
        format: (/** @type {number} */ value) =>
            isGain ? `${gainText(value, parameter.min)} dB` : quantity(value, parameter.unit),
    };
    store.watch(
        [address],
        bindSlider(dial, binding, taper, () => KNOB_TRAVEL_PX),
    );
    store.watch([address], bindField(input, binding));
}

/** @type {Widget} */
function toggle(button, address, { store }) {
    button.addEventListener("click", () => store.set(address, store.number(address) ? 0 : 1));
    store.watch([address], () => showPressed(button, store.number(address)));
}

/** @type {Widget} */
function trigger(button, address, { store }) {
    button.addEventListener("click", () => store.act(address, 1));
}

/** A row of buttons for a few choices. @type {Widget} */
function segments(group, address, { store, schema }) {
    for (const choice of schema.of(address).choices) {
        const button = group.appendChild(document.createElement("button"));
        button.textContent = choice;
        button.addEventListener("click", () => store.set(address, choice));
        store.watch([address], () => showPressed(button, store.text(address) === choice));
    }
}

/** A menu of the choices, with a way to type another where the daemon takes others. @type {Widget} */
function menu(label, address, { store, schema }) {
    const { choices, open, description } = schema.of(address);
    const select = findAs(HTMLSelectElement, "select", label);
    const show = () => {
        const names = new Set([...choices, store.text(address)].filter(Boolean));
        /** @type {[string, string][]} */
        const options = Array.from(names, (name) => [name, name]);
        showOptions(select, open ? [...options, ["", "Other…"]] : options, store.text(address));
    };
    select.addEventListener("change", async () => {
        const title = find("span", label).textContent ?? "";
        const value =
            select.value || (await ask({ title, hint: description, action: "Set", value: store.text(address) }));
        if (value) store.set(address, value);
        show();
    });
    store.watch([address], show);
}

/** @param {Panel} panel */
export function bindWidgets(panel) {
    for (const [kind, widget] of Object.entries({ knob, toggle, trigger, segments, menu })) {
        for (const element of findAll(`[data-${kind}]`)) {
            const address = element.dataset[kind] ?? "";
            element.title = `${panel.schema.of(address).description}\n${address}`;
            widget(element, address, panel);
        }
    }
}
