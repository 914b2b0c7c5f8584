"""The daemon's sound, through a real jackd."""

import signal
import subprocess

import numpy as np
import pytest

from harness import Rig, level_db, noise, peak_db, sine, wait_until
from harness.rig import BASS_BOOST

LATENCY = 4351


def test_the_delay_is_the_latency_told_to_jack(jack, start_daemon, start_rig):
    daemon = start_daemon(*BASS_BOOST)
    jack.run("jack_connect", "system:capture_1", "bandsplit:in_1")  # it is silent, but has a latency
    jack.run("jack_connect", "bandsplit:out_1", "system:playback_1")
    capture, playback = jack.latency("system:capture_1", "capture")[1], jack.latency("system:playback_1", "playback")[1]
    rig = start_rig(daemon, noise())
    for taps, latency in ((8191, LATENCY), (1023, 511 + 256)):
        daemon.osc.set("/engine/taps", taps)
        assert daemon.osc.get("/engine/latency") == latency
        start = rig.frames + 2 * LATENCY
        rig.assert_delay_with_bass_boost(latency, start, start + 9600)
        jack.wait_for_latency("bandsplit:out_1", "capture", capture + latency)
        jack.wait_for_latency("bandsplit:in_1", "playback", playback + latency)


@pytest.mark.parametrize("protocol", ["udp", "tcp"])
def test_oscsend_changes_the_sound_with_no_sample_lost(start_daemon, start_rig, protocol):
    daemon = start_daemon("--channels", 1, "--set", "/gate/enable 1", "--set", "/bands/thresholds" + " -140" * 10)
    rig = start_rig(daemon, sine(1000, -12))

    def level_after(address, types, value):
        subprocess.run(["oscsend", f"osc.{protocol}://127.0.0.1:{daemon.port}", address, types, str(value)], check=True)
        daemon.osc.wait_for(address, value)
        daemon.osc.sync()
        return level_db(rig.take(4800, after=24000 if "threshold" in address else 2048))

    rig.wait_for(3 * LATENCY)
    assert level_after("/layout/name", "s", "third-octave") == pytest.approx(-12, abs=0.05)
    assert level_after("/band/17/gain", "f", -6) == pytest.approx(-12, abs=0.1)
    assert level_after("/band/18/gain", "f", -6) == pytest.approx(-18, abs=0.1)
    assert level_after("/band/18/threshold", "f", 0) < -23
    # Any sample lost, repeated or shifted would break the tone's phase, and this recurrence of a sine with it.
    tone = rig.read(3 * LATENCY, rig.frames)[1][:, 0].astype(float)
    assert peak_db(tone[2:] - 2 * np.cos(2 * np.pi / 48) * tone[1:-1] + tone[:-2]) < -80


def test_a_split_plays_while_it_is_connected(jack, start_daemon, start_rig):
    daemon = start_daemon("--channels", 1, "--splits", 2)
    for _ in range(2):
        rig = start_rig(
            daemon, noise(channels=1), daemon.ports("out") + daemon.ports("split1") + daemon.ports("split2")
        )
        wait_until(lambda: np.all(rig.take(256)[-1]))
        main, low, high = rig.take(9600, after=2 * LATENCY).T
        rig.stop()
        assert peak_db(main - low - high) < -120 and -60 < level_db(low) < level_db(high) - 20
        wait_until(lambda: not jack.connections()["bandsplit:split1_1"])


def test_it_fades_in_and_out(jack, make_daemon):
    jack.start()
    rig = Rig(jack.env, np.full(256, 0.5), [], ["system:capture_1"])
    try:
        flags = ("--channels", 1, "--connect-in", "player:1", "--connect-out", "recorder:2")
        daemon = make_daemon(*flags, env=jack.env).start()
        while rig.take(256)[-1, 0] < 0.499:
            pass
        assert daemon.stop(signal.SIGINT) == 0
        heard = rig.read(0, rig.frames + 512)[1][:, 0]
    finally:
        rig.stop()
    assert heard[0] == heard[-1] == 0
    assert np.max(np.abs(np.diff(heard))) < 0.001


def test_meters_read_the_levels(start_daemon, start_rig):
    daemon = start_daemon("--set", "/master/gain -6")
    rig = start_rig(daemon, np.stack([sine(1000, -12), sine(1000, -20)], axis=1))
    rig.wait_for(3 * LATENCY)
    assert daemon.osc.get_list("/meter/input") == pytest.approx([-12, -20], abs=0.05)
    assert daemon.osc.get_list("/meter/output") == pytest.approx([-18, -26], abs=0.05)
    bands = daemon.osc.get_list("/meter/bands")
    assert bands[5] == pytest.approx(-12, abs=0.5) and max(bands[:4] + bands[7:]) < -60
    assert daemon.osc.get_list("/meter/reduction") == [0] * 10
    frequencies = daemon.osc.get_list("/analysis/frequencies")
    assert frequencies[np.argmax(daemon.osc.get_list("/meter/spectrum"))] == pytest.approx(1000, rel=0.03)
    daemon.osc.set("/layout/name", "third-octave")
    assert len(daemon.osc.get_list("/meter/bands")) == 31


def test_the_demo_has_a_noisy_pause_and_then_music(jack, start_daemon):
    daemon = start_daemon("--demo")
    rig = Rig(jack.env, noise(), [], daemon.ports("out"), capacity=48000 * 40)
    try:
        jack.run("jack_freewheel", "y")
        heard = rig.read(48000, 48000 * 37)[1]
        jack.run("jack_freewheel", "n")
    finally:
        rig.stop()
    levels = [level_db(second) for second in np.split(heard, 36)]
    assert sum(-52 < level < -45 for level in levels) >= 6 and min(levels) > -52
    assert sum(level > -26 for level in levels) >= 20
    assert peak_db(heard) < -3


def test_it_stays_under_64_mb(start_daemon, start_rig, sanitized):
    daemon = start_daemon("--preset", "eq31")
    rig = start_rig(daemon, noise())
    daemon.client().set("/subscribe", "/")
    for step in range(50):
        daemon.osc.set("/band/18/edge", 1100.0 + step)
    rig.take(24000)
    assert 1 < daemon.memory_mb() < (2000 if sanitized else 64)
