// The tools above the graph.

import { find, findAll, findAs, showPressed, showText } from "../controls/dom.js";
import { showOptions } from "../controls/widgets.js";
import { channelName, channels } from "../link/rig.js";
import { VIEW } from "../view.js";

/** @import {Panel} from "../view.js" */

/** Its last entry switches between left and right, and mid and side. @param {Panel} panel */
function bindChannelMenu({ store, view }) {
    const select = findAs(HTMLSelectElement, "#channel");
    select.onchange = () => {
        const isChannel = /^\d+$/.test(select.value);
        if (!isChannel) store.set("/engine/stereo", select.value);
        view.update(isChannel ? { channel: Number(select.value) } : {});
    };
    store.watch(["/status/channels", "/engine/stereo", VIEW], () => {
        const count = channels(store).length;
        if (view.channel > count) view.update({ channel: 0 });
        const options = [0, ...channels(store)].map((channel) => [String(channel), channelName(store, channel)]);
        const isMidSide = store.text("/engine/stereo") === "mid-side";
        options.push(isMidSide ? ["left-right", "Switch to left and right"] : ["mid-side", "Switch to mid and side"]);
        showOptions(select, options, String(view.channel));
        select.hidden = count < 2 || !view.showsResponse;
        select.classList.toggle("lit", view.channel > 0);
    });
}

/** @param {Panel} panel */
export function bindToolbar(panel) {
    const { store, bands, view } = panel;
    const isTouchScreen = matchMedia("(pointer: coarse)").matches;
    bindChannelMenu(panel);
    find("#pencil").onclick = () => view.update({ pencil: !view.pencil });
    find("#show-spectrogram").onclick = () => view.update({ spectrogram: !view.spectrogram });
    for (const button of findAll(".plot-phase")) button.onclick = () => view.update({ plotsPhase: !view.plotsPhase });
    find("#gain-range").onclick = () => view.nextGainRange();
    find("#reset-all").onclick = () => {
        bands.setAll(view.field, Array(bands.count).fill(bands.parameter(view.field).initial));
    };

    store.watch([VIEW, "/layout/centers"], () => {
        showPressed(find("#pencil"), view.draws(isTouchScreen));
        showPressed(find("#show-spectrogram"), view.spectrogram);
        for (const button of findAll(".plot-phase")) showPressed(button, view.plotsPhase);
        showText(find("#gain-range"), `±${view.gainRangeDb} dB`);
    });
}
