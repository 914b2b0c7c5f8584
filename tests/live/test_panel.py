"""The panel in a real browser, against the daemon on a real jackd."""

import subprocess

import numpy as np
import pytest

from harness import level_db, noise, sine, wait_until
from harness.browser import Browser, Panel, share_of_width

SETTLED = 9600  # frames: past the fade and the latency


@pytest.fixture(scope="module")
def browser():
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def open_panel(browser, daemon):
    """Any console error or warning, and any request to another site, fails the test."""
    panels = []

    def open_one(*size, **options):
        panels.append(Panel(browser, daemon.http_port, *size, **options))
        return panels[-1]

    yield open_one
    problems = [problem for panel in panels for problem in panel("takeProblems")]
    for panel in panels:
        panel("close")
    assert problems == []


def settle(daemon, address, expected, within=0.0):
    wait_until(lambda: daemon.osc.get(address) == pytest.approx(expected, abs=within), f"{address} {expected}")
    daemon.osc.sync()


def drawn_response_db(panel, hz):
    """Read from the pixels of the curve's colour."""
    rows = [
        y
        for y, *colour in panel("ink", "#curves", share_of_width(hz), 250)
        if np.allclose(colour, [255, 217, 138], atol=3)
    ]
    top = panel("box", "#graph")["y"]
    zero, twelve = panel.at(hz, 0)[1], panel.at(hz, 12)[1]
    return 12 * (top + np.mean(rows) + 0.5 - zero) / (twelve - zero) if rows else np.nan


def test_dragging_a_gain_and_an_edge_changes_the_audio(daemon, start_rig, open_panel):
    daemon.osc.set("/layout/softness", 0)
    rig = start_rig(daemon, sine(1200, -12))
    panel = open_panel()

    panel.drag(panel.at(1000, 0), panel.at(1000, -9))
    settle(daemon, "/band/6/gain", -9, within=0.1)
    assert level_db(rig.take(4800, after=SETTLED)) == pytest.approx(-21, abs=0.2)
    wait_until(lambda: drawn_response_db(panel, 1200) == pytest.approx(-9, abs=0.2), "the curve to follow")

    panel.drag(panel.at(1413), panel.at(1000))
    settle(daemon, "/band/6/edge", 1000, within=10)
    assert level_db(rig.take(4800, after=SETTLED)) == pytest.approx(-12, abs=0.1)
    wait_until(lambda: drawn_response_db(panel, 1200) == pytest.approx(0, abs=0.2), "the curve to follow")


def test_the_meters_show_the_signal(daemon, start_rig, open_panel):
    daemon.osc.set("/master/gain", -6)
    start_rig(daemon, sine(1000, -18))
    panel = open_panel()
    panel("click", "#show-spectrogram")
    panel.expect(["−18.0", "−24.0"], "texts", "[data-peaks] button")

    def spectrum_top(hz):
        return min((row[0] for row in panel("ink", "#levels", share_of_width(hz), 10)), default=np.inf)

    def spectrogram_brightness(hz):
        return sum(sum(row[1:]) for row in panel("ink", "#spectrogram", share_of_width(hz), 255)[:1])

    # -24 dBFS lies where +6 dB does: a quarter of the way down.
    expected = panel.at(1000, 6)[1] - panel("box", "#graph")["y"]
    wait_until(lambda: spectrum_top(1000) == pytest.approx(expected, abs=25), "the tone in the spectrum")
    wait_until(lambda: spectrum_top(5000) > panel("box", "#graph")["height"] - 40, "nothing else in the spectrum")
    wait_until(lambda: spectrogram_brightness(1000) > 400 > 4 * spectrogram_brightness(5000), "the tone's trace")


def test_panels_follow_oscsend_and_each_other(daemon, open_panel):
    first, second = open_panel(), open_panel((390, 780))
    subprocess.run(["oscsend", "127.0.0.1", str(daemon.port), "/band/2/gain", "f", "4.5"], check=True)
    for panel in first, second:
        panel.expect_gain(2, "+4.5")

    second("click", '[aria-label="Band 1 mute"]')
    first.expect("true", "getAttribute", '[aria-label="Band 1 mute"]', "aria-pressed")

    # Whoever moves last, both end on the daemon's value.
    first.type_over('[aria-label="Band 2 gain value"]', "−3,5 dB")
    settle(daemon, "/band/2/gain", -3.5)
    daemon.osc.set("/band/2/gain", 7)
    for panel in first, second:
        panel.expect_gain(2, "+7.0")

    first("selectOption", '[data-menu="/layout/name"] select', "third-octave")
    for panel in first, second:
        panel.expect("Band 1 of 31" if panel is second else "Band 2 of 31", "textContent", "#band-number")


def test_edges_are_added_and_removed_and_undone(daemon, open_panel):
    daemon.osc.set("/band/6/gain", 3)
    panel = open_panel()
    panel("mouse.dblclick", *panel.at(850, -8))
    settle(daemon, "/layout/bands", 11)
    assert daemon.osc.get("/band/6/edge") == pytest.approx(850, rel=0.01)
    panel.expect_gain(7, "+3.0")

    panel("mouse.dblclick", *panel.at(5623))
    settle(daemon, "/layout/bands", 10)
    assert not any(5000 < hz < 6000 for hz in daemon.osc.get_list("/layout/edges"))

    panel.expect(10, "evaluate", "document.querySelectorAll('.strip').length")
    for _ in range(2):
        panel("keyboard.press", "Control+z")
    wait_until(lambda: daemon.osc.get("/layout/name") == "octave")
    assert daemon.osc.get_list("/bands/gains") == [0] * 5 + [3] + [0] * 4
    # All at once, so that each step comes before the daemon has answered the one before.
    panel("evaluate", "for (const id of ['redo', 'undo', 'redo', 'redo', 'undo']) document.getElementById(id).click()")
    panel.expect_gain(11, "0.0")
    settle(daemon, "/layout/bands", 11)
    assert panel("textContent", "#toast") == ""


def test_the_keyboard_and_the_controls(daemon, open_panel):
    panel = open_panel()
    for key in ["ArrowRight", "ArrowUp", "ArrowUp", "Shift+ArrowDown", "s", "Shift+ArrowRight", "t", "PageDown"]:
        panel("press", "#graph", key)
    settle(daemon, "/band/2/threshold", -63)
    assert daemon.osc.get("/band/2/gain") == pytest.approx(0.9) and daemon.osc.get("/band/2/solo") == 1
    assert daemon.osc.get("/band/2/edge") == pytest.approx(10**1.95 * 2 ** (1 / 12), rel=1e-3)

    x, y = panel.centre_of('[data-knob="/master/gain"] .dial')
    panel.drag((x, y), (x, y + 45))
    settle(daemon, "/master/gain", -12, within=0.1)
    panel("mouse.dblclick", x, y)
    settle(daemon, "/master/gain", 0)

    panel.type_over("#band-gain", "60")
    wait_until(lambda: "/band/2/gain" in panel("textContent", "#toast"), "the refusal")
    panel.expect_gain(2, "+0.9")


def test_fingers_on_a_phone(daemon, open_panel):
    panel = open_panel((390, 780), hasTouch=True, isMobile=True)
    assert panel("evaluate", "document.documentElement.scrollWidth") == 390
    panel.swipe((panel.at(250, 0), panel.at(250, 6)), (panel.at(4000, 0), panel.at(4000, -6)))
    settle(daemon, "/band/4/gain", 6, within=0.2)
    settle(daemon, "/band/8/gain", -6, within=0.2)
    panel.swipe((panel.at(708), panel.at(900)))
    settle(daemon, "/band/5/edge", 900, within=20)
    panel("tap", "#divide")
    settle(daemon, "/layout/bands", 11)
    panel("tap", '#tabs [aria-controls="gate"]')
    panel("tap", '[data-toggle="/gate/enable"]')
    settle(daemon, "/gate/enable", 1)


def test_hundreds_of_bands_are_drawn(daemon, open_panel):
    daemon.osc.set("/layout/name", "erb:256")
    panel = open_panel()
    panel.drag(panel.at(500, 6), panel.at(8000, -6), steps=3)
    wait_until(lambda: min(daemon.osc.get_list("/bands/gains")) < -5.5, "the stroke's end")
    centres, gains = (np.array(daemon.osc.get_list(address)) for address in ("/layout/centers", "/bands/gains"))
    inside = (centres > 510) & (centres < 7900)
    assert gains[inside] == pytest.approx(6 - 3 * np.log2(centres[inside] / 500), abs=0.2)
    assert not gains[(centres < 480) | (centres > 8300)].any()


def test_unresolved_bands_get_a_reason_and_a_remedy(daemon, open_panel):
    daemon.osc.set("/layout/name", "third-octave")
    panel = open_panel()
    wait_until(lambda: "too narrow for 8191 taps" in panel("textContent", "#unresolved"))
    wait_until(lambda: len(panel("texts", ".strip.troubled")) == len(daemon.osc.get_list("/layout/unresolved")))
    panel.expect("90.6 ms", "textContent", "#latency")
    offer = panel("textContent", "#resolve")
    panel("click", "#resolve")
    panel.expect(True, "isHidden", "#unresolved")
    assert daemon.osc.get_list("/layout/unresolved") == []
    latency = f"{daemon.osc.get('/engine/latency') / 48:.0f} ms"
    panel.expect(latency, "textContent", "#latency")
    assert offer == f"Use {daemon.osc.get('/engine/taps')} · {latency}"


def test_learning_noise_lowers_it(daemon, start_rig, open_panel):
    rig = start_rig(daemon, noise(peak=0.05))
    panel = open_panel()
    panel("click", '[data-toggle="/gate/enable"]')
    panel("click", "#learn")
    settle(daemon, "/noise/learn", 1)
    before = level_db(rig.take(48000, after=SETTLED))
    panel("click", "#learn")
    panel.expect("Profile learned", "textContent", "#profile")
    assert level_db(rig.take(9600, after=24000)) < before - 6
    panel.expect(f"{daemon.osc.get('/band/1/threshold'):.1f} dB".replace("-", "−"), "inputValue", "#band-threshold")


def test_divide_undo_and_a_preset_leave_the_tweeter_its_range_and_the_master_muted(browser, start_daemon, start_rig):
    daemon = start_daemon("--channels", 1, "--splits", 3, "--preset", "crossover")
    daemon.osc.set("/preset/save", "loud")
    rig = start_rig(daemon, sine(300, -12), [daemon.ports(name)[0] for name in ("split2", "split3")])
    panel = Panel(browser, daemon.http_port)
    for button, bands in (("#divide", 4), ("#undo", 3), ("#redo", 4)):
        panel("click", button)
        settle(daemon, "/layout/bands", bands)
        middle, high = rig.take(4800, after=SETTLED).T
        assert level_db(middle) == pytest.approx(-12, abs=0.1)
        assert level_db(high) < -12 - 75
    daemon.osc.set("/master/mute", 1)
    panel("selectOption", "#presets", "loud")
    settle(daemon, "/layout/bands", 3)
    assert [daemon.osc.get("/master/mute"), daemon.osc.get_list("/crossover/edges")] == [1, [250, 2500]]
    panel("close")


def test_presets_are_saved_and_loaded_and_names_stay_text(daemon, open_panel):
    daemon.osc.set("/band/3/gain", -5)
    panel = open_panel()
    panel("click", "#save-preset")
    panel.type_over("#ask input", "my room")
    wait_until(lambda: "my room" in panel("texts", "#presets option"))
    panel("selectOption", "#presets", "eq31")
    panel.expect("Band 1 of 31", "textContent", "#band-number")
    panel("selectOption", "#presets", "my room")
    panel.expect("Band 1 of 10", "textContent", "#band-number")
    panel.expect_gain(3, "−5.0")

    panel("selectOption", '[data-menu="/layout/name"] select', {"label": "Other…"})
    panel.type_over("#ask input", "<img src=x>")
    wait_until(lambda: "<img src=x>" in panel("textContent", "#toast"), "the refusal, which quotes the name")
    assert panel("texts", "#toast *") == []
    panel.expect("octave", "inputValue", '[data-menu="/layout/name"] select')


def test_it_shows_what_is_down_and_recovers(jack, daemon, open_panel):
    panel = open_panel()
    panel.expect("JACK running", "textContent", "#jack")
    assert daemon.stop() == 0
    panel.expect(True, "isVisible", "#offline")

    daemon.flags += ["--set", "/band/5/gain 2"]
    daemon.start()
    panel.expect(True, "isHidden", "#offline")
    panel.expect_gain(5, "+2.0")
    panel("click", '[data-toggle="/master/bypass"]')
    settle(daemon, "/master/bypass", 1)
    # The browser itself logs each try at a closed port.
    assert [problem for problem in panel("takeProblems") if "ERR_CONNECTION_REFUSED" not in problem] == []

    daemon.wait_for_jack()
    jack.stop()
    panel.expect("Waiting for JACK", "textContent", "#jack")
