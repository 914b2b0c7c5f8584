"""The panel's presets, A/B, undo and MIDI learning, in a real browser."""

from harness import noise, wait_until
from harness.browser import SETTLED, settle
from harness.midi import cc, note


def test_a_preset_is_saved_replaced_renamed_downloaded_deleted_and_uploaded(daemon, open_on_each_screen, tmp_path):
    daemon.osc.set("/band/3/gain", -5)
    panel = open_on_each_screen(daemon)
    panel.press("#presets")
    panel.expect_text("31-band", '[data-name="eq31"]')
    panel.press("#save-preset-as")
    panel.type_over("#ask input", "eq")
    panel.expect_text("built-in", "#ask .refusal")
    panel.type_over("#ask input", "<b>room")
    panel.expect("<b>room", "textContent", "#preset-name")
    panel.expect(True, "isHidden", "#edited")

    daemon.osc.set("/band/3/gain", -7)
    panel.expect(True, "isVisible", "#edited")
    panel.press("#save-preset-as", "#ask [value=yes]", "#confirm [value=no]")
    panel.expect_text("another name", "#ask .refusal")
    assert daemon.osc.get("/preset/edited") == 1
    panel.press("#ask [value=yes]", "#confirm [value=yes]")
    panel.expect(True, "isHidden", "#edited")

    panel.press('[data-name="<b>room"] .rename')
    panel.type_over("#ask input", "my hall")
    name, text = panel("download", '[data-name="my hall"] .download')
    (tmp_path / name).write_text(text)
    panel.press('[data-name="my hall"] .delete', "#confirm [value=yes]")
    panel.expect("Presets", "textContent", "#preset-name")
    assert "my hall" not in daemon.osc.get_list("/preset/list")

    daemon.osc.set("/preset/recall", "eq31")
    panel.expect("eq31", "textContent", "#preset-name")
    panel("upload", "#upload-preset", str(tmp_path / name))
    panel.press("#ask [value=yes]")
    panel("press", '[data-name="my hall"] .recall', "ArrowDown")
    assert daemon.osc.get("/preset/current") == "eq31"
    panel.press('[data-name="my hall"] .recall')
    settle(daemon, "/band/3/gain", -7)


def test_a_and_b_hold_two_sounds_and_leave_the_master(daemon, open_on_each_screen):
    daemon.osc.set("/preset/recall", "deess")
    daemon.osc.set("/filter/2/type", "notch")
    panel = open_on_each_screen(daemon)
    panel.press("#compare")
    panel.expect("B", "getAttribute", "#compare", "data-side")
    panel.recall("monitor")
    settle(daemon, "/layout/bands", 31)
    daemon.osc.set("/master/gain", -10)
    addresses = ["/preset/current", "/filter/2/type", "/engine/phase", "/band/2/comp/ratio", "/master/gain"]
    for side, values in [("A", ["deess", "notch", "linear", 6, -10]), ("B", ["monitor", "off", "minimum", 1, -10])]:
        panel.press("#compare")
        panel.expect(side, "getAttribute", "#compare", "data-side")
        assert [daemon.osc.get(address) for address in addresses] == values
    assert daemon.osc.get("/preset/edited") == 0


def test_a_and_b_and_the_page_outlast_a_reload_and_a_restart_with_fewer_channels(start_daemon, open_panel):
    daemon = start_daemon("--channels", 3, "--set", "/band/3/gain -5", "--set", "/channel/3/band/1/gain 2")
    panel = open_panel(daemon)
    panel.go_to("filters")
    panel.press("#compare")
    panel.expect("B", "getAttribute", "#compare", "data-side")
    daemon.osc.set("/band/3/gain", 4)
    panel.reload()
    panel.expect("filters", "getAttribute", "body", "data-shows")
    panel.expect("B", "getAttribute", "#compare", "data-side")
    panel.press("#compare")
    settle(daemon, "/band/3/gain", -5)
    panel.expect("A", "getAttribute", "#compare", "data-side")

    daemon.osc.set("/channel/3/band/1/gain", 0)
    daemon.stop()
    daemon.flags = ["--channels", "2", *daemon.flags[6:]]
    daemon.start()
    panel.reload()
    panel("takeProblems")  # it has tried to connect meanwhile
    panel.expect_text("Right", "#channel")
    panel.press("#compare")
    settle(daemon, "/band/3/gain", 4)


def test_undo_leaves_what_others_have_changed(daemon, open_panel):
    panel, osc = open_panel(daemon), daemon.osc
    panel.drag(panel.at(1000, 0), panel.at(1000, -9))
    settle(daemon, "/band/6/gain", -9, within=0.1)
    osc.set("/band/2/gain", 4)
    panel.press("#divide")
    settle(daemon, "/layout/bands", 11)
    panel.expect_text("of 11", "#band-number")
    osc.set("/band/11/gain", -2)
    osc.set("/gate/floor", -33)
    panel.press("#undo", "#undo")
    wait_until(lambda: osc.get_list("/bands/gains") == [0, 4] + [0] * 7 + [-2], "both edits to be undone")
    assert [osc.get("/gate/floor"), osc.get("/layout/name")] == [-33, "octave"]
    panel.expect(True, "isDisabled", "#undo")

    panel.type_over("#band-gain", "5")
    panel.expect(False, "isDisabled", "#undo")
    osc.set("/band/6/gain", 1)
    panel.press("#undo")
    panel.expect_text("Someone else", "#toast")
    assert osc.get("/band/6/gain") == 1


def test_undo_brings_back_a_noise_profile_and_a_preset(daemon, start_rig, open_panel):
    rig, osc = start_rig(daemon, noise(peak=0.05)), daemon.osc
    osc.set("/preset/recall", "live")
    osc.set("/noise/learn", 1)
    rig.take(48000, after=SETTLED)
    osc.set("/noise/learn", 0)
    osc.set("/band/2/threshold", -11)
    addresses = ["/noise/profile", "/bands/thresholds", "/layout/edges", "/engine/taps", "/preset/current"]
    before = [osc.get_list(address) for address in addresses]
    panel = open_panel(daemon)
    panel.type_over('[aria-label="Margin value"]', "5")
    panel.press("#forget")
    panel.recall("moorer4")
    settle(daemon, "/engine/hop", 1)
    panel.press("#undo", "#undo", "#undo")
    settle(daemon, "/gate/multiple", 2.5)
    assert [osc.get_list(address) for address in addresses] == before


def test_a_fader_and_a_preset_learn_midi(jack, start_daemon, start_surface, open_on_each_screen):
    daemon = start_daemon("--connect-midi", "surface:*")
    surface, panel = start_surface(jack.env), open_on_each_screen(daemon)
    panel.press("#show-more", "#learn-midi", '[aria-label="Band 2 gain"]')
    settle(daemon, "/midi/learning", "/band/2/gain")
    surface.play(daemon.osc, cc(1, 7, 48))
    surface.play(daemon.osc, cc(1, 7, 56))
    panel.expect_gain(2, "−3.0")
    panel.expect_text("cc 1 7", "#picking")

    panel.recall("eq31")
    settle(daemon, "/midi/learning", "/preset/recall")
    surface.play(daemon.osc, note(1, 60), note(1, 60, 0))
    assert daemon.osc.get("/layout/bands") == 10
    surface.play(daemon.osc, note(1, 60))
    settle(daemon, "/layout/bands", 31)
    panel.press("#picking button", "#show-more", '#midi li:has-text("cc 1 7") button')
    panel.expect(["note 1 60"], "texts", "#midi li b")
