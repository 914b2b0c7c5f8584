"""The band outputs, recorded from a real jackd."""

import numpy as np
import pytest

from harness import level_db, peak_db, sine, wait_until

TONES_HZ = [80, 800, 8000]
LATENCY = 4351


def tone_levels_db(audio):
    """Of a tenth of a second, in which each tone has whole cycles."""
    return 20 * np.log10(np.abs(np.fft.rfft(audio.astype(float)))[[hz // 10 for hz in TONES_HZ]] / 2400 + 1e-20)


def test_a_three_way_crossover_parts_three_tones_and_keeps_its_connections(jack, start_daemon, start_rig):
    daemon = start_daemon("--channels", 1, "--splits", 3, "--preset", "crossover")
    ports = [daemon.ports(name)[0] for name in ("out", "split1", "split2", "split3")]
    rig = start_rig(daemon, sum(sine(hz, -12) for hz in TONES_HZ), ports)
    wait_until(lambda: np.all(np.any(rig.take(256), axis=0)))
    start = rig.frames + 3 * LATENCY
    for way, split in enumerate(rig.read(start, start + 4800)[1].T[1:]):
        levels = tone_levels_db(split)
        assert levels[way] == pytest.approx(-12, abs=0.01)
        assert np.delete(levels, way).max() < -12 - 80

    connections = jack.connections()
    daemon.osc.set("/ramp", "/band/1/edge", 2000, 0.2)
    daemon.osc.wait_for("/band/1/edge", 2000)
    assert level_db(rig.take(4800, after=LATENCY)[:, 2]) < -12 - 80  # 800 Hz has gone to the low way
    daemon.osc.set("/layout/name", "third-octave")
    end = rig.frames + 4800
    main, *splits = rig.read(start, end)[1].T
    assert peak_db(main - sum(splits)) < -120
    assert peak_db(main - rig.read(start - LATENCY, end - LATENCY)[0][:, 0]) < -120
    assert jack.connections() == connections
