"""When, by the wall clock, a change was heard."""

import liblo
import numpy as np
import numpy.typing as npt

from .osc import SECONDS_FROM_1900_TO_1970
from .rig import Rig

Times = npt.NDArray[np.float64]
FADE_FRAMES = 960


def send_mutes(port: int, times: Times) -> None:
    """Has liblo send bundles that mute and unmute in turn at these values of time.time()."""
    for number, moment in enumerate(times):
        message = liblo.Message("/master/mute", 1 - number % 2)
        liblo.send(("127.0.0.1", port), liblo.Bundle(moment + SECONDS_FROM_1900_TO_1970, message))


def wall_times(rig: Rig, frames: Times) -> Times:
    """At 48 kHz. A cycle is never early, so the earliest of those around a frame says when they were due."""
    cycles = rig.cycle_times()
    starts = (cycles[:, 1] - cycles[0, 1]) * 1e-9 - cycles[:, 0] / 48000
    earliest = [starts[np.abs(cycles[:, 0] - frame) < 2400].min() for frame in frames]
    times: Times = cycles[0, 1] * 1e-9 + np.array(earliest) + frames / 48000
    return times


def fade_starts(rig: Rig, start: int, end: int) -> Times:
    """Where the default fade began to mute or unmute a constant of 0.5."""
    heard = rig.read(start, end)[1][:, 0]
    starts: Times = start + np.flatnonzero(np.diff(heard > 0.25)) + 1.0 - FADE_FRAMES / 2
    return starts


def step_errors_ms(rig: Rig, start: int, times: Times) -> Times:
    """How late each of send_mutes() was heard, in the tape from `start`. Empty unless all were."""
    end = start + round((times[-1] - wall_times(rig, np.array([start]))[0] + 0.1) * 48000)
    starts = fade_starts(rig, start, end)
    return (wall_times(rig, starts) - times) * 1000 if len(starts) == len(times) else np.array([])
