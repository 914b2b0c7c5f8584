"""The command line helps: suggestions, examples and units."""

import re
import shlex
import subprocess

import pytest
from media import tones, wav_bytes


@pytest.mark.parametrize(
    "words, text",
    [
        ("rendr a.wav b.wav", "did you mean render?"),
        ("analyse a.wav", "did you mean analyze?"),
        ("frobnicate", "there is no command frobnicate\n"),
        ("render a.wav b.wav --presett eq", "did you mean --preset?"),
        ("design --set '/band/3/gian 1'", "did you mean /band/3/gain?"),
        ("design --set '/band/*/gian 1'", "did you mean /band/*/gain?"),
        ("design --set '/bands/12/mute 1'", "did you mean /band/12/mute?"),
        ("design --set '/Engine/tap 63'", "did you mean /engine/taps?"),
        ("design --set '/band/9?/gain 1'", "matches no address\n"),
        ("send /mastr/gain 1", "did you mean /master/gain?"),
        ("render a.wav", "OUT is required"),
        ("render a.wav b.wav c.wav", "--out-dir"),
        ("render a.wav - --splits 2", "OUT cannot be -"),
        ("analyze a.wav --fmax 2ms", "is not in Hz"),
    ],
)
def test_a_mistake_is_named_with_what_was_likely_meant(bandsplit, words, text):
    assert text in bandsplit(*shlex.split(words), fails=True).stderr


def test_the_bare_command_lists_the_commands_and_each_has_examples_of_its_own_flags(bandsplit):
    done = bandsplit(fails=True)
    names = re.findall(r"^  (\w+)  ", done.stderr, re.MULTILINE)
    assert done.returncode == 2 and {"send", "render", "analyze"} <= set(names)
    for name in names:
        usage, _, examples = bandsplit(name, "--help").stdout.partition("Examples:")
        assert f"bandsplit {name}" in examples
        assert set(re.findall(r"--[\w-]+", examples)) <= set(re.findall(r"--[\w-]+", usage))


def test_numbers_take_units_as_in_a_script(bandsplit, tmp_path):
    (tmp_path / "in.wav").write_bytes(wav_bytes(tones(1)))
    plain = bandsplit("analyze", "in.wav", "--fmin", 200, "--fmax", 2000, "--hop", 50, "--csv", "-").stdout
    assert (
        bandsplit("analyze", "in.wav", "--fmin", "0.2kHz", "--fmax", "2k", "--hop", "0.05s", "--csv", "-").stdout
        == plain
    )
    assert "at 44100 Hz" in bandsplit("design", "--rate", "44.1k").stdout


def test_ffmpeg_is_not_loaded_at_the_start(bin_dir):
    libraries = subprocess.check_output(["ldd", bin_dir / "bandsplit"], text=True)
    assert "libsndfile" in libraries and "libavcodec" not in libraries
