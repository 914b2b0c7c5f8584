#!/usr/bin/python3
"""Pings the daemon from a second client while it works on the heaviest requests that it accepts."""

import contextlib
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "live"))
from harness import Daemon, JackServer, OscClient, bundle, encode, wait_until  # noqa: E402

TARGET_MS = 100
PROFILE = encode(
    "/noise/profile", 1, 2, *[2000, *np.column_stack([np.linspace(12, 24000, 2000), [-90] * 2000]).flat] * 2
)
DENOISE = [encode("/preset/load", "denoise"), PROFILE]
MANY_BANDS = [encode("/layout/name", "mel:1024"), encode("/gate/enable", 1), PROFILE]


def played(lines):
    return [encode("/script/load", "".join(lines)), encode("/script/play")]


def cases():
    """A name, what to send first, the request, and for how many seconds it goes on working."""
    gains = [f"/band/{n % 10 + 1}/gain {n % 13 - 6}\n" for n in range(1_000_000)]
    layouts = [encode("/layout/name", f"mel:{1024 - n}") for n in range(128)]
    yield "a million timed lines", [], played(f"{n / 5000} {line}" for n, line in enumerate(gains)), 2
    yield "a million untimed lines, looped", [encode("/script/loop", 1)], played([*gains, "0.5 /master/gain -1"]), 3
    yield "a million lines at one time", [], played(f"0.1 {line}" for line in gains), 3
    yield "60 edges of denoise ramping", DENOISE, [encode("/ramp", "/band/2[0-5]?/edge", 30000, 3)], 3
    edges = [encode("/ramp", f"/band/{band}/edge", 90000 - 100 * (1024 - band), 2) for band in range(960, 1024)]
    yield "64 of 1024 gated edges ramping", MANY_BANDS, edges, 2
    yield "the softness of 1024 gated bands ramping", MANY_BANDS, [encode("/ramp", "/layout/softness", 0, 2)], 2
    yield "the multiple of 1024 bands ramping", MANY_BANDS, [encode("/ramp", "/gate/multiple", 50, 1)], 1
    everything = [encode("/subscribe", "/"), encode("/record/enable", 1)]
    all_gains = [encode("/ramp", "/band/*/gain", -40, 2)]
    yield "1024 gains ramping, subscribed and recorded", MANY_BANDS + everything, all_gains, 2
    yield "a bundle of 128 layouts", MANY_BANDS, [bundle(*layouts)], 0
    yield "the same, recorded", MANY_BANDS + everything[1:], [bundle(*layouts)], 0
    yield "128 layouts in a row, subscribed and recorded", MANY_BANDS + everything, layouts, 0
    yield "a script of 1000 layouts a second", MANY_BANDS, played(
        f"{n}ms /layout/name mel:{1024 - n}\n" for n in range(500)
    ), 2
    yield "4000 edges in a bundle", MANY_BANDS, [
        bundle(*(encode("/band/1023/edge", 24000.0 + n) for n in range(4000)))
    ], 0
    yield "a read of everything at 131071 taps", MANY_BANDS[:1] + [encode("/engine/taps", 131071)], [encode("/*/*")], 0


def ping_until(port, done, longest_ms):
    """In a process of its own, so that the other client's work does not hold it up."""
    pinger = OscClient(port, "udp")
    while not done.wait(0.002):
        sent = time.monotonic()
        pinger.send("/ping")
        pinger.expect("/pong")
        longest_ms.value = max(longest_ms.value, 1000 * (time.monotonic() - sent))


def longest_ping_ms(daemon, setup, request, seconds):
    worker = daemon.client()
    for packet in setup:
        worker.send_packet(packet)
    replies = worker.sync()
    stream = b"".join(worker.framed(packet) for packet in request)
    done, longest_ms = multiprocessing.Event(), multiprocessing.Value("d", 0)
    pinger = multiprocessing.Process(target=ping_until, args=(daemon.port, done, longest_ms))
    pinger.start()
    try:
        wait_until(lambda: longest_ms.value > 0)
        worker.socket.sendall(stream)
        replies += worker.sync()
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            replies += worker.sync()
            time.sleep(0.05)
    finally:
        done.set()
        pinger.join()
    assert pinger.exitcode == 0 and "/error" not in [reply.address for reply in replies]
    return longest_ms.value


def main():
    with tempfile.TemporaryDirectory() as name, contextlib.closing(JackServer(Path(name))) as jack:
        jack.start()
        for what, *case in cases():
            daemon = Daemon(Path(name), jack.env, "--no-state").start()
            try:
                daemon.wait_for_jack()
                ms = longest_ping_ms(daemon, *case)
            finally:
                daemon.stop()
            print(f"longest ping: {what:48}{ms:6.0f} ms  {'met' if ms <= TARGET_MS else 'MISSED'}", flush=True)


if __name__ == "__main__":
    main()
