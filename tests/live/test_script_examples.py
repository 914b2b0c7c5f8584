"""The shell and Python examples in clients/examples/."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from harness import level_db, noise, sine, wait_until

EXAMPLES = Path(__file__).resolve().parents[2] / "clients" / "examples"


def test_duck_turns_speech_down_while_its_command_runs(bin_dir, daemon, start_rig):
    rig = start_rig(daemon, sine(1000, -12))
    daemon.osc.set("/band/6/gain", -3)
    env = os.environ | {"PATH": f"{bin_dir}:{os.environ['PATH']}", "PORT": str(daemon.port)}
    with subprocess.Popen([EXAMPLES / "duck.sh", "cat"], env=env, stdin=subprocess.PIPE) as duck:
        wait_until(lambda: abs(level_db(rig.take(4800)) + 27) < 0.1, "the level to fall")
    assert duck.returncode == 0
    wait_until(lambda: daemon.osc.get_list("/bands/gains") == [0] * 5 + [-3] + [0] * 4, "the gains to return")


def test_match_pink_tilts_white_noise_by_3_db_an_octave(daemon, start_rig):
    start_rig(daemon, noise()).take(1, after=9600)
    command = [sys.executable, EXAMPLES / "match_pink.py", "--port", str(daemon.port), "--seconds", "1.5"]
    subprocess.run(command, check=True)
    assert np.diff(daemon.osc.get_list("/bands/gains")[3:8]) == pytest.approx(-3, abs=1.2)


def test_timed_pulse_mutes_its_band_on_the_beat(daemon, start_rig):
    rig = start_rig(daemon, sine(1000, -12))
    rig.take(1, after=24000)
    start = rig.frames
    command = [sys.executable, EXAMPLES / "timed_pulse.py", "--port", str(daemon.port), "--pulses", "2"]
    subprocess.run(command, check=True)

    def changes():
        periods = rig.read(start, start + (rig.frames - start) // 48 * 48)[1][:, 0].reshape(-1, 48)
        return np.count_nonzero(np.diff(np.abs(periods).max(axis=1) > 0.1))

    wait_until(lambda: changes() == 4, "two pulses")


def test_the_telephone_script_plays(bandsplit, daemon, start_rig):
    rig = start_rig(daemon, sine(8000, -12))
    bandsplit("play", EXAMPLES / "telephone.txt", "--port", daemon.port)
    start = rig.position_of(daemon.osc.get("/script/start-frame")) + daemon.osc.get("/engine/latency")
    levels = [level_db(rig.read(start + frame, start + frame + 4800)[1]) for frame in (12000, 80000, 150000)]
    assert levels == pytest.approx([-12, -72, -12], abs=0.5)
