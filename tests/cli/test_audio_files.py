"""How the commands read and write audio files, tried through render."""

import os
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile


def write_noise(path, subtype=None, frames=30000, channels=2, **options):
    soundfile.write(path, np.random.default_rng(1).uniform(-1, 1, (frames, channels)), 48000, subtype, **options)
    return soundfile.read(path)[0]


@pytest.mark.parametrize(
    "name, subtype",
    [("a.wav", "PCM_U8"), ("a.wav", "PCM_16"), ("a.WAV", "PCM_24"), ("a.wav", "ULAW"), ("a.flac", "PCM_24")]
    + [("a.aiff", "PCM_16"), ("a.caf", "PCM_24"), ("a.w64", "PCM_16"), ("a.rf64", "PCM_24"), ("a.au", "PCM_16")],
)
def test_an_unchanged_file_comes_back_bit_for_bit_even_onto_itself(bandsplit, tmp_path, name, subtype):
    samples = write_noise(tmp_path / name, subtype)
    assert bandsplit("render", name, name).stderr == ""
    assert soundfile.info(tmp_path / name).subtype == subtype
    assert np.array_equal(soundfile.read(tmp_path / name)[0], samples)


@pytest.mark.parametrize(
    "name, subtype", [("b.flac", "PCM_24"), ("b.ogg", "VORBIS"), ("b.opus", "OPUS"), ("b", "FLOAT")]
)
def test_the_extension_picks_the_container_and_the_nearest_format(bandsplit, tmp_path, name, subtype):
    write_noise(tmp_path / "a.wav", "FLOAT")
    bandsplit("render", "a.wav", name)
    info = soundfile.info(tmp_path / name)
    assert (info.subtype, info.frames) == (subtype, 30000)


def test_sixteen_bits_get_triangular_dither_but_silence_stays_silent(bandsplit, tmp_path):
    tone = 0.3 / 32768 * np.sin(2 * np.pi * np.arange(96000) / 48)  # rounding alone would leave nothing
    soundfile.write(tmp_path / "a.wav", np.c_[tone, np.zeros(96000)], 48000, "FLOAT")
    bandsplit("render", "a.wav", "b.wav", "--format", "pcm16")
    left, right = soundfile.read(tmp_path / "b.wav")[0].T
    assert left @ tone / (tone @ tone) == pytest.approx(1, abs=0.03)
    assert np.std(left - tone) * 32768 == pytest.approx(0.5, abs=0.01)
    assert not right.any()


@pytest.mark.parametrize("bits", [16, 24, 32])
def test_integers_saturate_with_a_warning_that_gives_the_peak(bandsplit, tmp_path, bits):
    samples = write_noise(tmp_path / "a.wav", f"PCM_{bits}")
    assert "+6.00 dBFS" in bandsplit("render", "a.wav", "b.wav", "--set", "/master/gain 6").stderr
    assert soundfile.read(tmp_path / "b.wav")[0] == pytest.approx(np.clip(samples * 10**0.3, -1, 1), abs=1e-4)


def test_a_wav_file_that_was_written_to_a_pipe_is_whole(bandsplit, tmp_path):
    samples = write_noise(tmp_path / "a.wav")
    content = bytearray((tmp_path / "a.wav").read_bytes())
    content[4:8] = content[40:44] = b"\xff" * 4
    (tmp_path / "a.wav").write_bytes(content)
    bandsplit("render", "a.wav", "b.wav")
    assert np.array_equal(soundfile.read(tmp_path / "b.wav")[0], samples)


@pytest.mark.parametrize(
    "words, reason",
    [
        (["missing.wav", "b.wav"], "missing.wav: No such file"),
        (["no-frames.wav", "b.wav"], "holds no audio"),
        ([".", "b.wav"], "folder"),
        (["a.wav", "nowhere/b.wav"], "no folder nowhere"),
        (["a.wav", "b.xyz"], ".flac"),
        (["a.wav", "b.flac", "--format", "float"], "only pcm24 pcm16 pcm8"),
        (["a.wav", "/dev/full"], "No space left"),
    ],
)
def test_errors_name_their_cause_and_leave_nothing(bandsplit, tmp_path, words, reason):
    write_noise(tmp_path / "a.wav")
    write_noise(tmp_path / "no-frames.wav", frames=0)
    assert reason in bandsplit("render", *words, fails=True).stderr
    assert sorted(os.listdir(tmp_path)) == ["a.wav", "no-frames.wav"]


@pytest.mark.parametrize("name", ["b.wav", "b.flac"])
def test_a_write_that_fails_at_the_very_end_keeps_the_old_file(bandsplit, bin_dir, tmp_path, name):
    write_noise(tmp_path / "a.wav", "PCM_24")
    bandsplit("render", "a.wav", name)
    limit = (tmp_path / name).stat().st_size - 10
    (tmp_path / name).write_text("old")
    done = subprocess.run(
        [bin_dir / "bandsplit", "render", "a.wav", name],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 1 and b"File too large" in done.stderr
    assert (tmp_path / name).read_text() == "old" and len(os.listdir(tmp_path)) == 2


def test_links_devices_pipes_and_permissions_are_kept(bandsplit, bin_dir, tmp_path):
    samples = write_noise(tmp_path / "a.wav")
    (tmp_path / "target.wav").touch(0o640)
    (tmp_path / "link.wav").symlink_to("target.wav")
    bandsplit("render", "a.wav", "link.wav")
    assert (tmp_path / "link.wav").is_symlink() and (tmp_path / "target.wav").stat().st_mode & 0o777 == 0o640
    assert np.array_equal(soundfile.read(tmp_path / "target.wav")[0], samples)

    bandsplit("render", "a.wav", os.devnull)
    assert not os.path.isfile(os.devnull)
    command = [bin_dir / "bandsplit", "render", "/dev/stdin", "/dev/stdout"]
    piped = subprocess.run(command, input=(tmp_path / "a.wav").read_bytes(), capture_output=True, check=True)
    assert piped.stdout == (tmp_path / "target.wav").read_bytes()


def test_tags_are_kept(bandsplit, tmp_path):
    with soundfile.SoundFile(tmp_path / "a.flac", "w", 48000, 1) as file:
        file.title = "Étude"
        file.write(np.zeros(100))
    bandsplit("render", "a.flac", "b.flac")
    assert soundfile.SoundFile(tmp_path / "b.flac").title == "Étude"


@pytest.mark.parametrize("command, output", [("render", "b.wav"), ("split", "new/bands")])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_nothing(bin_dir, tmp_path, command, output, how):
    write_noise(tmp_path / "a.wav")
    process = subprocess.Popen(
        [bin_dir / "bandsplit", command, "/dev/stdin", output],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(how, signal.SIG_DFL),
    )
    with process:
        process.stdin.write((tmp_path / "a.wav").read_bytes()[:60000])  # it then waits for the rest
        process.stdin.flush()
        while not list(tmp_path.rglob(".bandsplit-*")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(how)
        assert process.wait(30) == -how
    assert os.listdir(tmp_path) == ["a.wav"]
