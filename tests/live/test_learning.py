"""Noise reduction through a real jackd."""

import numpy as np
import pytest

from harness import Refused, level_db, noise, wait_until

QUIET_NOISE = noise(peak=0.01)


def learn(daemon, rig, frames):
    daemon.osc.set("/noise/learn", 1)
    rig.take(frames)
    daemon.osc.set("/noise/learn", 0)


def reduction_db(rig):
    return level_db(QUIET_NOISE) - level_db(rig.take(9600, after=14400))


def test_learning_over_osc_makes_the_recorded_noise_drop(start_daemon, start_rig):
    daemon = start_daemon("--preset", "denoise")
    rig = start_rig(daemon, QUIET_NOISE)
    assert reduction_db(rig) == pytest.approx(0, abs=0.3)
    assert daemon.osc.get("/noise/learned") == 0
    assert "use /noise/learn" in daemon.osc.get("/noise/advice")

    learn(daemon, rig, 48000)
    assert daemon.osc.get("/noise/advice") == ""
    assert daemon.osc.get("/noise/learned") == 1
    assert reduction_db(rig) == pytest.approx(30, abs=0.5)
    wait_until(lambda: daemon.osc.get_list("/meter/reduction") == pytest.approx([-30] * 256, abs=0.5), "the meter")

    daemon.osc.set("/noise/listen", 1)
    assert reduction_db(rig) == pytest.approx(0.3, abs=0.3)


def test_thresholds_follow_the_profile_and_one_set_by_hand_holds(start_daemon, start_rig):
    daemon = start_daemon("--set", "/layout/name uniform:4")
    learn(daemon, start_rig(daemon, QUIET_NOISE), 36000)
    band_db = level_db(QUIET_NOISE) - 10 * np.log10(4)
    assert daemon.osc.get_list("/bands/thresholds") == pytest.approx([band_db + 20 * np.log10(2.5)] * 4, abs=1)

    daemon.osc.set("/band/2/threshold", -10)
    daemon.osc.set("/gate/floor", -12)
    assert daemon.osc.get("/band/2/threshold") == -10
    daemon.osc.set("/gate/multiple", 1)
    assert daemon.osc.get("/band/2/threshold") == pytest.approx(band_db, abs=1)
    daemon.osc.set("/layout/name", "uniform:16")
    assert daemon.osc.get("/band/2/threshold") == pytest.approx(band_db - 6, abs=1)


def test_a_run_on_silence_is_refused_and_the_profile_stays_through_a_restart(start_daemon, start_rig):
    daemon = start_daemon("--preset", "denoise")
    rig = start_rig(daemon, QUIET_NOISE)
    learn(daemon, rig, 36000)
    profile = daemon.osc.get_list("/noise/profile")
    rig.stop()

    rig = start_rig(daemon, np.zeros_like(QUIET_NOISE))
    rig.take(9600)
    with pytest.raises(Refused, match="silence"):
        learn(daemon, rig, 36000)
    assert daemon.osc.get_list("/noise/profile") == profile
    rig.stop()

    assert daemon.stop() == 0
    daemon.start().wait_for_jack()
    assert daemon.client().get_list("/noise/profile") == profile
    assert reduction_db(start_rig(daemon, QUIET_NOISE)) == pytest.approx(30, abs=0.5)
