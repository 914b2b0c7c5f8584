"""Makes and inspects files with ffmpeg and sox, which share no code with the readers of most types."""

import json
import shlex
import struct
import subprocess

import numpy as np

# Unequal gains, so that the filter runs: every test tone lies in band 1, and comes out 6 dB down.
HALVE = ["--set", "/layout/edges 3000", "--set", "/band/1/gain -6.0206", "--set", "/engine/taps 1023"]


def sets(*lines):
    return [word for line in lines for word in ("--set", line)]


def tool(folder, line, stdin=None):
    quiet = {"ffmpeg": ["-v", "error", "-y"], "ffprobe": ["-v", "error"], "sox": ["-R", "-V1"]}
    program, *words = shlex.split(line)
    done = subprocess.run([program, *quiet[program], *words], cwd=folder, input=stdin or b"", capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def tone_hz(channel):
    return 60 if channel == 3 else 300 + 150 * channel  # the fourth is often the LFE, which lossy codings cut off


def tones(channels, rate=48000, frames=24001):
    """A tone for each channel, faded in and out."""
    phases = np.outer(np.arange(frames) / rate, [2 * np.pi * tone_hz(c) for c in range(channels)])
    return (0.5 * np.sin(phases) * np.hanning(frames)[:, None] ** 2).astype("<f4")


def encode(path, options="", channels=2, layout=None, rate=48000, frames=24001, piped=False):
    """Has ffmpeg write the tones. Into a pipe it cannot go back to the header."""
    shape = f"-channel_layout {shlex.quote(layout)}" if layout else f"-ac {channels} -guess_layout_max 2"
    line = f"ffmpeg -f f32le -ar {rate} {shape} -i - {options} {'-' if piped else shlex.quote(path.name)}"
    output = tool(path.parent, line, tones(channels, rate, frames).tobytes())
    if piped:
        path.write_bytes(output)
    return path


def probe(path):
    line = f"ffprobe -of json -show_format -show_streams -show_chapters {shlex.quote(path.name)}"
    found = json.loads(tool(path.parent, line))
    audio = next(stream for stream in found["streams"] if stream["codec_type"] == "audio")
    tags = {**audio.get("tags", {}), **found["format"].get("tags", {})}
    chapters = [(float(each["start_time"]), each.get("tags", {}).get("title", "")) for each in found["chapters"]]
    return {**audio, "tags": {name.lower(): text for name, text in tags.items()}, "chapters": chapters}


def decode(path, options=""):
    wav = tool(
        path.parent, f"ffmpeg {options} -i {shlex.quote(path.name)} -map 0:a -map_metadata -1 -c pcm_f32le -f wav -"
    )
    (channels,) = struct.unpack_from("<H", wav, 22)
    return np.frombuffer(wav[wav.index(b"data") + 8 :], "<f4").reshape(-1, channels)


def error_db(samples, expected):
    """The largest difference, of two signals of the same shape."""
    assert samples.shape == expected.shape
    return 20 * np.log10(np.abs(samples - expected).max() + 1e-12)


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def chunks_of(path):
    """Of a WAV file, by name, and a list by its type."""
    content, at, found = path.read_bytes(), 12, {}
    assert struct.unpack_from("<I", content, 4)[0] == len(content) - 8
    while at < len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        body = content[at + 8 : at + 8 + size]
        found[body[:4] if name == b"LIST" else name] = body
        at += 8 + size + size % 2
    return found


def wav_bytes(samples, before=b"", after=b"", size=None, mask=None, subformat="000000001000800000aa00389b71"):
    """16 bits at 48 kHz, with any size in its header."""
    channels, audio = samples.shape[1], np.round(samples * 32768).astype("<i2").tobytes()
    fmt = struct.pack("<HHIIHH", 1 if mask is None else 0xFFFE, channels, 48000, 96000 * channels, 2 * channels, 16)
    if mask is not None:
        fmt += struct.pack("<HHIH", 22, 16, mask, 1) + bytes.fromhex(subformat)
    data = b"data" + struct.pack("<I", len(audio) if size is None else size) + audio
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", fmt) + before + data + after)
