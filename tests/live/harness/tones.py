"""A different tone on each of two channels, and an equalizer that gives each its own gain."""

from typing import Callable, Optional

import numpy as np
import numpy.typing as npt

from .audio import Audio, sine
from .processes import wait_until
from .rig import Rig

RIG_PROPERTIES = "node.lock-quantum=false jack.fill-aliases=true"
TONES_HZ = (1000, 4000)
PLAYED_DB = -12
EQUALIZER_FLAGS = ("--set", "/band/6/gain -6", "--set", "/band/8/gain -3")
# Levels as [channel][tone]. Anything under SILENT counts as that.
SILENT = -70
UNCHANGED = [[-12, SILENT], [SILENT, -12]]
EQUALIZED = [[-18, SILENT], [SILENT, -15]]
NOTHING = [[SILENT, SILENT], [SILENT, SILENT]]


def two_tones(rate: int = 48000) -> Audio:
    return np.column_stack([sine(hz, PLAYED_DB, rate) for hz in TONES_HZ])


def tone_levels_db(tenth_of_a_second: Audio) -> npt.NDArray[np.float64]:
    bins = np.abs(np.fft.rfft(tenth_of_a_second, axis=0))[[hz // 10 for hz in TONES_HZ]].T
    levels: npt.NDArray[np.float64] = np.maximum(20 * np.log10(2 * bins / len(tenth_of_a_second) + 1e-20), SILENT)
    return levels


def wait_for_levels(take: Callable[[], Audio], wanted: list[list[int]]) -> None:
    """To within 0.05 dB. PipeWire does not wait for a late client, so a busy machine can spoil a take."""
    try:
        wait_until(lambda: np.allclose(tone_levels_db(take()), wanted, rtol=0, atol=0.05))
    except TimeoutError:
        np.testing.assert_allclose(tone_levels_db(take()), wanted, rtol=0, atol=0.05)


def expect_at_devices(
    env: dict[str, str], devices: dict[str, list[list[int]]], play_into: list[str], rate: int = 48000
) -> None:
    """Plays the tones into those JACK ports, if any, and waits until each device has its levels at the same time."""
    monitors = [f"null:{name}:monitor_{channel}" for name, levels in devices.items() for channel in range(len(levels))]

    def start_rig() -> Optional[Rig]:
        try:
            return Rig(env | {"PIPEWIRE_PROPS": RIG_PROPERTIES}, two_tones(rate), play_into, monitors, rate * 120)
        except AssertionError:  # PipeWire shows a port a moment after it is made, even the rig's own
            return None

    rig = wait_until(start_rig, "the rig to connect")
    try:
        wait_for_levels(lambda: rig.take(rate // 10), sum(devices.values(), []))
    finally:
        rig.stop()
