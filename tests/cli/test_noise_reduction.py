"""The gate and the noise reducers, through `bandsplit render`."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from media import sets
from scipy import signal

RATE = 48000
PRESETS = ["denoise", "denoise-live", "moorer256", "moorer4"]


def hiss(seconds, dbfs=-50, seed=1, rate=RATE):
    return np.random.default_rng(seed).normal(0, 10 ** (dbfs / 20) / np.sqrt(2), round(seconds * rate))


def tone(seconds, hz, dbfs):
    return 10 ** (dbfs / 20) * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE)


def vowels(seconds):
    """A gliding, pulsing voice at about -26 dBFS."""
    t = np.arange(round(seconds * RATE)) / RATE
    turns = np.cumsum(150 + 30 * np.sin(4 * t)) / RATE
    return 0.07 * np.maximum(np.sin(9 * t), 0) * sum(np.sin(2 * np.pi * k * turns) / k for k in range(1, 20))


def level_db(x):
    return 10 * np.log10(2 * np.mean(np.square(x)) + 1e-40)


@pytest.fixture
def render(bandsplit, tmp_path):
    """Renders samples with these lines, after learning from `noise` if there is one."""

    def run(samples, *lines, preset=None, noise=None, rate=RATE, flags=()):
        soundfile.write(tmp_path / "in.wav", samples, rate, "FLOAT")
        flags = [*flags, *sets(*lines)]
        if preset:
            flags += ["--preset", preset]
        if noise is not None:
            soundfile.write(tmp_path / "noise.wav", noise, RATE, "FLOAT")
            flags += ["--noise", "noise.wav"]
        bandsplit("render", "in.wav", "out.wav", *flags)
        return soundfile.read(tmp_path / "out.wav")[0]

    return run


@pytest.mark.parametrize("hz, dbfs, r", [(63, -50, 1), (1000, -40, 1), (1000, -25, 5), (8000, -34, 2)])
def test_steady_tones_follow_equation_8(render, hz, dbfs, r):
    out = render(tone(1.5, hz, dbfs), "/gate/enable 1", "/band/*/threshold -40", f"/gate/sharpness {r}")
    s, threshold, floor = 10 ** (dbfs / 20), 0.01, 0.1
    gain = (1 - floor) * (s / (s + threshold)) ** (2 * r) + floor
    assert level_db(out[24000:48000]) == pytest.approx(dbfs + 20 * np.log10(gain), abs=0.3)


@pytest.mark.parametrize("preset", ["eq", "eq31", *PRESETS])
@pytest.mark.parametrize("hz", [400, 4000])
def test_the_gate_is_open_when_a_burst_arrives(render, preset, hz):
    starts = [12000, 48100, 84333]
    bursts = np.zeros(2 * RATE)
    for start in starts:
        bursts[start : start + 7200] = tone(0.15, hz, -20)
    out = render(bursts, "/gate/enable 1", "/band/*/threshold -50", preset=preset)
    for start in starts:
        assert level_db(out[start : start + 240]) == pytest.approx(level_db(out[start + 3600 : start + 4800]), abs=1)


@pytest.mark.parametrize("preset", PRESETS)
def test_linked_stereo_keeps_its_balance(render, preset):
    left = vowels(1) + hiss(1)
    out = render(np.stack([left, left / 8], axis=1), preset=preset, noise=hiss(1, seed=2))
    assert level_db(out[:, 0] / 8 - out[:, 1]) < level_db(out[:, 1]) - 80
    assert level_db(out[:, 0] - left) > -60


@pytest.mark.parametrize("preset", PRESETS)
def test_what_is_kept_and_what_is_removed_add_up_to_the_input(render, preset):
    noisy, noise = vowels(1) + hiss(1), hiss(1, seed=2)
    kept = render(noisy, preset=preset, noise=noise)
    removed = render(noisy, "/noise/listen 1", preset=preset, noise=noise)
    assert np.abs(kept + removed - noisy).max() < 1e-6
    assert -56 < level_db(removed) < -36


@pytest.mark.parametrize("preset", PRESETS)
def test_with_the_floor_at_0_db_the_gate_is_a_delay(render, preset):
    noisy = vowels(1) + hiss(1)
    assert np.abs(render(noisy, "/gate/floor 0", preset=preset, noise=hiss(1, seed=2)) - noisy).max() < 1e-6


def test_the_output_the_splits_and_bypass_share_the_look_ahead(render, tmp_path):
    click = np.zeros(9600)
    click[100] = 0.5
    lines = ["/engine/taps 1023", "/engine/lookahead 20", "/gate/enable 1", "/layout/edges 2000"]
    for bypass in (0, 1):
        out = render(click, *lines, f"/master/bypass {bypass}", flags=["--keep-latency", "--splits", 2])
        for output in (out, *(soundfile.read(tmp_path / f"out.split{split}.wav")[0] for split in (1, 2))):
            assert np.argmax(np.abs(output)) == 100 + 511 + 256 + 960


@pytest.mark.parametrize(
    "preset, layout", [("denoise", "erb:100"), ("moorer256", "uniform:200"), ("moorer4", "moorer4")]
)
def test_a_profile_serves_at_another_rate_and_layout(render, preset, layout):
    def reduction_db(noisy, *lines, rate=RATE):
        out = render(noisy, *lines, preset=preset, noise=hiss(2, seed=2), rate=rate)
        return level_db(noisy[rate // 2 :]) - level_db(out[rate // 2 :])

    noisy = hiss(1.5)
    home_db = reduction_db(noisy)
    assert home_db > 11
    assert reduction_db(signal.resample_poly(noisy, 147, 160), rate=44100) == pytest.approx(home_db, abs=1)
    assert reduction_db(noisy, f"/layout/name {layout}") == pytest.approx(home_db, abs=1)


@pytest.mark.parametrize("how", ["learned", "learned 2 dB too low", "adapting"])
def test_denoise_cleans_a_voice_and_leaves_no_musical_noise(render, how):
    clean = np.concatenate([np.zeros(RATE), vowels(3), np.zeros(4 * RATE)])
    noisy = clean + hiss(8, -36)
    if how == "adapting":
        out = render(noisy, "/noise/adapt 1", preset="denoise")
    else:
        out = render(noisy, preset="denoise", noise=hiss(2, -36 if how == "learned" else -38, seed=2))
    talk, tail = slice(RATE, 4 * RATE), slice(5 * RATE, -RATE // 10)
    assert level_db((out - clean)[talk]) < -36 - 11
    assert level_db(out[tail] - noisy[tail] * 10 ** (-30 / 20)) < -36 - 60, "the noise is not just turned down"


def test_denoise_has_a_latency_of_1535_samples_at_any_period(render):
    noisy, noise = vowels(1) + hiss(1), hiss(1, seed=2)
    aligned = render(noisy, preset="denoise", noise=noise)
    for period in (37, 4096):
        late = render(noisy, preset="denoise", noise=noise, flags=["--keep-latency", "--period", period])
        assert np.array_equal(late[1535:RATE], aligned[: RATE - 1535])


def test_hop_32_modulates_no_more_than_gains_at_every_sample(render):
    swelling = tone(1, 1000, -40) * 10 ** np.sin(2 * np.pi * 8 * np.arange(RATE) / RATE)

    def side_bands_db(*lines):
        out = render(swelling, "/band/*/threshold -40", *lines, preset="moorer256")[12000:36000]
        power = np.abs(np.fft.rfft(out * np.kaiser(len(out), 20))) ** 2
        return 10 * np.log10(power[np.abs(2 * np.arange(len(power)) - 1000) > 80].sum() / power.sum())

    assert side_bands_db() < side_bands_db("/engine/hop 1") + 1 < side_bands_db("/engine/hop 256") - 6


@pytest.mark.parametrize(
    "noise, reason", [(np.zeros(RATE), "silence"), (hiss(0.2), "too short")], ids=["silent", "short"]
)
def test_a_useless_noise_file_is_refused(bandsplit, tmp_path, noise, reason):
    soundfile.write(tmp_path / "in.wav", hiss(1), RATE, "FLOAT")
    soundfile.write(tmp_path / "noise.wav", noise, RATE, "FLOAT")
    done = bandsplit("render", "in.wav", "out.wav", "--preset", "denoise", "--noise", "noise.wav", fails=True)
    assert "noise.wav" in done.stderr and reason in done.stderr
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_denoise_live_is_10_ms_late_at_any_period_and_with_the_gate_off(render, rate):
    noisy, noise, frames = vowels(1) + hiss(1), hiss(1, seed=2), rate // 100
    aligned = render(noisy, preset="denoise-live", noise=noise, rate=rate)
    late = render(noisy, preset="denoise-live", noise=noise, rate=rate, flags=["--keep-latency", "--period", 37])
    assert np.abs(late[frames:RATE] - aligned[: RATE - frames]).max() < 1e-6
    off = render(noisy, "/gate/enable 0", preset="denoise-live", rate=rate, flags=["--keep-latency"])
    assert np.abs(off[frames:RATE] - noisy[: RATE - frames]).max() < 1e-6


def test_denoise_live_cleans_a_voice_and_leaves_no_musical_noise(render):
    clean = np.concatenate([np.zeros(RATE), vowels(3), np.zeros(3 * RATE)])
    noisy = clean + hiss(7, -36)
    out = render(noisy, preset="denoise-live", noise=hiss(2, -36, seed=2))
    talk, tail = slice(RATE, 4 * RATE), slice(11 * RATE // 2, -RATE // 10)
    assert level_db((out - clean)[talk]) < -36 - 9
    assert level_db(out[tail] - noisy[tail] * 10 ** (-30 / 20)) < -36 - 50, "the noise is not just turned down"


def clatter(seconds, seed):
    """Hiss, and three knocks a second."""
    random = np.random.default_rng(seed)
    noise, decay = random.normal(0, 0.004, seconds * RATE), np.exp(-np.arange(RATE // 5) / (0.02 * RATE))
    for start in random.integers(len(noise) - len(decay), size=3 * seconds):
        resonance = signal.iirpeak(random.uniform(400, 3000), 2, RATE)
        noise[start : start + len(decay)] += decay * signal.lfilter(*resonance, random.normal(0, 0.2, len(decay)))
    return noise


@pytest.mark.parametrize(
    "preset, rate, hop",
    [("denoise", 48000, hop) for hop in (64, 512, 1024)]
    + [(preset, rate, hop) for preset, hop in (("denoise", 512), ("denoise-live", 128)) for rate in (44100, 96000)],
)
def test_real_speech_is_cleaned_of_clatter_at_any_rate_and_hop(render, preset, rate, hop):
    """Without its memory the network gains 2.5 dB at most here."""
    words = sorted(Path("/usr/share/sounds/alsa").glob("*_*.wav"))[:4]
    speech = np.concatenate([np.pad(soundfile.read(path)[0], (0, RATE // 2)) for path in words])
    speech *= 0.03 / np.std(speech)
    clean, noise = (signal.resample_poly(x, rate, RATE) for x in (speech, clatter(9, 1)[: len(speech)]))
    out = render(clean + noise, f"/engine/hop {hop}", preset=preset, noise=clatter(3, 2), rate=rate)
    assert level_db(out - clean) < level_db(noise) - 3
