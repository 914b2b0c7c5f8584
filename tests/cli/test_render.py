"""`bandsplit render` and `design`, on real files."""

import json

import numpy as np
import pytest
import soundfile
from scipy import signal

RATE = 48000


@pytest.fixture
def noise(tmp_path):
    samples = np.random.default_rng(1).uniform(-0.5, 0.5, (30000, 2)).astype(np.float32)
    soundfile.write(tmp_path / "in.wav", samples, RATE, "FLOAT")
    return samples


def read(path):
    return soundfile.read(path, dtype="float32")[0]


@pytest.mark.parametrize("name,subtype", [("a.wav", "PCM_16"), ("a.flac", "PCM_24"), ("a.aiff", "FLOAT")])
def test_an_unchanged_file_comes_back_bit_for_bit(bandsplit, tmp_path, noise, name, subtype):
    soundfile.write(tmp_path / name, noise, 44100, subtype)
    bandsplit("render", name, "out" + name, "--preset", "eq31")
    info = soundfile.info(tmp_path / ("out" + name))
    assert (info.samplerate, info.subtype) == (44100, subtype)
    assert np.array_equal(read(tmp_path / ("out" + name)), read(tmp_path / name))


@pytest.mark.parametrize("flags", [[], ["--period", 100], ["--period", 8192]])
def test_a_two_band_equalizer_equals_scipys_window_method(bandsplit, tmp_path, noise, flags):
    sets = ["--set", "/layout/edges 1 kHz", "--set", "/layout/softness 0", "--set", "/band/1/gain -6"]
    bandsplit("render", "in.wav", "out.wav", *sets, *flags)
    window = signal.windows.chebwin(8191, 80)
    lowpass = signal.firwin(8191, 1000, window="boxcar", scale=False, fs=RATE) * window / window[4095]
    expected = noise + (10 ** (-6 / 20) - 1) * signal.fftconvolve(noise, lowpass[:, None], "same", axes=0)
    assert np.abs(read(tmp_path / "out.wav") - expected).max() < 1e-6


def test_keep_latency_delays_by_what_design_says(bandsplit, tmp_path, noise):
    latency = json.loads(bandsplit("design", "--preset", "live", "--json").stdout)["latency"]
    bandsplit("render", "in.wav", "out.wav", "--preset", "live", "--keep-latency")
    assert latency == 511 + 64
    assert np.array_equal(read(tmp_path / "out.wav"), np.pad(noise, ((latency, 0), (0, 0))))


def test_splits_are_files_that_sum_to_the_output(bandsplit, tmp_path, noise):
    bandsplit("render", "in.wav", "out.wav", "--preset", "crossover", "--splits", 3)
    splits = [read(tmp_path / f"out.split{s}.wav") for s in (1, 2, 3)]
    assert np.abs(sum(splits) - noise).max() < 1e-6
    assert np.allclose([s.var() / noise.var() for s in splits], [250 / 24000, 2250 / 24000, 21500 / 24000], rtol=0.3)


def test_a_script_acts_at_its_time_in_the_input(bandsplit, tmp_path, noise):
    (tmp_path / "moves.txt").write_text("/master/gain -20\n0:00.25 /master/gain 0 dB\n", encoding="utf-16")
    bandsplit("render", "in.wav", "out.wav", "--script", "moves.txt")
    out = read(tmp_path / "out.wav")
    assert np.allclose(out[:12001], noise[:12001] / 10, atol=1e-7)
    assert np.array_equal(out[12960:], noise[12960:])


@pytest.mark.parametrize("frames", [1, 8192, 8193])
def test_short_files_keep_their_length(bandsplit, tmp_path, noise, frames):
    soundfile.write(tmp_path / "short.wav", noise[:frames], RATE, "FLOAT")
    bandsplit("render", "short.wav", "out.wav", "--set", "/engine/taps 65535")
    assert np.array_equal(read(tmp_path / "out.wav"), read(tmp_path / "short.wav"))


def test_integers_saturate_with_a_warning(bandsplit, tmp_path, noise):
    done = bandsplit("render", "in.wav", "out.wav", "--format", "pcm16", "--set", "/master/gain 12")
    assert "+5.98 dBFS" in done.stderr
    assert np.abs(read(tmp_path / "out.wav") - np.clip(noise * 10 ** (12 / 20), -1, 1)).max() < 1e-4


def test_rendering_onto_the_input_replaces_it_whole(bandsplit, tmp_path, noise):
    bandsplit("render", "in.wav", "in.wav", "--set", "/band/11/gain 0", fails=True)
    assert np.array_equal(read(tmp_path / "in.wav"), noise)
    bandsplit("render", "in.wav", "in.wav", "--set", "/master/gain -20")
    assert np.allclose(read(tmp_path / "in.wav"), noise / 10, atol=1e-7)


@pytest.mark.parametrize(
    "arguments,cause",
    [
        (["missing.wav", "out.wav"], "missing.wav"),
        (["bad.txt", "out.wav"], "bad.txt"),
        (["in.wav", "nowhere/out.wav"], "nowhere"),
        (["in.wav", "out.wav", "--script", "bad.txt"], "bad.txt:2: /band/1/gain: 60 is outside"),
        (["in.wav", "out.wav", "--script", "in.wav"], "not a text file"),
        (["in.wav", "out.wav", "--preset", "loud"], "eq31"),
        (["in.wav", "out.wav", "--set", "/layout/edges 5 4"], "must rise"),
        (["in.wav", "out.wav", "--splits", 33], "--splits"),
        (["in.wav", "out.wav", "--period", 0], "--period"),
    ],
)
def test_an_error_names_its_cause_and_leaves_nothing(bandsplit, tmp_path, noise, arguments, cause):
    (tmp_path / "bad.txt").write_text("0 /band/1/gain 6\n100 /band/1/gain 60\n")
    assert cause in bandsplit("render", *arguments, fails=True).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.txt", "in.wav"]


def test_a_saved_preset_is_found_by_name(bandsplit, tmp_path):
    folder = tmp_path / ".state/bandsplit/bandsplit/presets"
    folder.mkdir(parents=True)
    (folder / "room.preset").write_text("/layout/name bark\n")
    assert "bark: 25 bands" in bandsplit("design", "--preset", "room").stdout


def test_design_tells_unresolved_and_idle_bands(bandsplit):
    design = json.loads(bandsplit("design", "--preset", "eq31", "--rate", 22050, "--json").stdout)
    bands = design["bands"]
    assert [round(band["center"]) for band in bands[16:19]] == [794, 1000, 1259]
    assert all(low["high"] == high["low"] for low, high in zip(bands, bands[1:]))
    assert [band["resolved"] for band in bands] == [False] * 8 + [True] * 20 + [False] * 3
    assert bands[0]["needed_taps"] == 65535 and bands[-1]["idle"]
    assert "needs /engine/taps 65535" in bandsplit("design", "--preset", "eq31").stdout


@pytest.mark.parametrize("switch,word", [("bypass", "a plain copy"), ("mute", "silent")])
def test_a_preset_that_was_saved_bypassed_or_muted_gets_a_warning(bandsplit, tmp_path, noise, switch, word):
    (tmp_path / "saved.preset").write_text(f"/band/6/gain -6\n/master/{switch} 1\n")
    command = ["render", "in.wav", "out.wav", "--preset", "saved.preset"]
    assert word in bandsplit(*command).stderr
    assert bandsplit(*command, "--set", f"/master/{switch} 0").stderr == ""


@pytest.mark.parametrize("flag", ["--preset", "--script"])
@pytest.mark.parametrize("command, output", [("render", "out.wav"), ("split", "bands")])
def test_a_file_with_no_settings_gets_a_warning(bandsplit, tmp_path, noise, command, output, flag):
    (tmp_path / "blank.txt").write_text("# to come\n")
    assert "blank.txt has no settings" in bandsplit(command, "in.wav", output, flag, "blank.txt").stderr


def test_split_says_that_it_leaves_out_the_rig(bandsplit, noise):
    assert "limiter" in bandsplit("split", "in.wav", "bands", "--set", "/limiter/enable 1").stderr
    assert bandsplit("split", "in.wav", "bands", "--preset", "crossover").stderr == ""
