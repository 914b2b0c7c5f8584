#!/usr/bin/python3
"""Floods the daemon on loopback while checking every sample of its output, and then kills JACK again and again.

Needs bandsplitd and jack_rig. It fails if a sample is wrong, a last value is lost, or anything leaks.
"""

import argparse
import contextlib
import itertools
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "live"))
from harness import Daemon, JackServer, Rig, encode, noise  # noqa: E402

CLIENTS = 100
STEPS_A_SECOND = 50  # each has one new layout
MESSAGES_A_STEP = 4  # from each client
ROUND_SECONDS = 10
# Each client owns the threshold of one band, which is not heard while the gate is off. A new number of bands moves
# the thresholds about, so each round ends on layouts that have the same number.
ANY_LAYOUTS = ["uniform:100", "mel:256", "fractional:12", "erb:150", "uniform:1024", "bounded-q:16", "mel:101"]
LAST_LAYOUTS = ["mel:128", "erb:128", "uniform:128"]
MOST_GROWTH_MB = 4


class Flood:
    def __init__(self, daemon: Daemon, rig: Rig) -> None:
        self.daemon, self.rig = daemon, rig
        daemon.osc.set("/layout/name", LAST_LAYOUTS[0])
        self.clients = [daemon.client(("tcp", "slip", "double-slip")[number % 3]) for number in range(CLIENTS)]
        self.latency: int = daemon.osc.get("/engine/latency")
        self.first_checked = self.checked = 2 * self.latency
        self.worst_db = -400.0
        self.messages = self.layouts = self.lost = self.errors = 0
        self.values = (-(number % 8191) / 64 for number in itertools.count())

    def run_round(self, start: float) -> None:
        steps = STEPS_A_SECOND * ROUND_SECONDS
        for step in range(steps):
            time.sleep(max(0, start + step / STEPS_A_SECOND - time.monotonic()))
            names = LAST_LAYOUTS if step >= steps - 10 else ANY_LAYOUTS
            self.daemon.osc.send("/layout/name", names[step % len(names)])
            self.layouts += 1
            if step == steps - 10:
                self.errors += len(self.daemon.osc.sync())
            last_values = [self.send_thresholds(band) for band in range(CLIENTS)]
            if step % STEPS_A_SECOND == 0:
                self.check_audio()
        for client in self.clients:
            client.send("/sync", 0)
        self.errors += sum(client.receive().address != "/synced" for client in self.clients)
        applied = self.daemon.osc.get_list("/bands/thresholds")
        self.lost += sum(value != wanted for value, wanted in zip(applied, last_values))

    def send_thresholds(self, band: int) -> float:
        client, values = self.clients[band], list(itertools.islice(self.values, MESSAGES_A_STEP))
        client.socket.sendall(b"".join(client.framed(encode(f"/band/{band + 1}/threshold", v)) for v in values))
        self.messages += len(values)
        return values[-1]

    def check_audio(self) -> None:
        end = max(self.checked + 1, self.rig.frames)
        error_db = self.rig.delay_error_db(self.latency, self.checked, end)
        assert error_db == error_db, "the output has a NaN"
        self.worst_db, self.checked = max(self.worst_db, error_db), end


def flood(jack: JackServer, daemon: Daemon, seconds: int) -> bool:
    rig = Rig(jack.env, noise(480_001), daemon.ports("in"), daemon.ports("out"), capacity=48000 * 60, wrap=True)
    try:
        load = Flood(daemon, rig)
        memory_mb = []
        start, cpu = time.monotonic(), daemon.cpu_seconds()
        for done in range(0, seconds, ROUND_SECONDS):
            load.run_round(start + done)
            memory_mb.append(daemon.memory_mb())
            print(f"{done + ROUND_SECONDS:4} s: {memory_mb[-1]:.1f} MB, {load.worst_db:.1f} dBFS", file=sys.stderr)
        load.check_audio()
        elapsed, cpu = time.monotonic() - start, daemon.cpu_seconds() - cpu
    finally:
        rig.stop()
    fifth = max(1, len(memory_mb) // 5)
    early_mb, late_mb = max(memory_mb[:fifth]), max(memory_mb[-fifth:])
    print(f"{CLIENTS} TCP clients for {elapsed:.0f} s; the daemon took {100 * cpu / elapsed:.0f}% of a core")
    print(f"{load.messages / elapsed:,.0f} messages and {load.layouts / elapsed:.1f} layouts a second")
    print(f"{load.checked - load.first_checked:,} frames differ from a pure delay by {load.worst_db:.1f} dBFS at most")
    print(f"{load.lost} of {CLIENTS * len(memory_mb)} last values lost, {load.errors} errors")
    print(f"memory: at most {early_mb:.1f} MB in the first fifth, {late_mb:.1f} MB in the last")
    return load.worst_db <= -120 and load.lost == load.errors == 0 and late_mb - early_mb < MOST_GROWTH_MB


def kill_jack(jack: JackServer, daemon: Daemon, kills: int) -> bool:
    before, before_mb = daemon.threads_and_descriptors(), daemon.memory_mb()
    slowest, reconnected = 0.0, 0
    for number in range(kills):
        jack.kill()
        daemon.wait_for_jack(False)
        launched = time.monotonic()
        jack.start((44100, 96000, 48000)[number % 3])
        daemon.wait_for_jack()
        slowest = max(slowest, time.monotonic() - launched)
        reconnected += jack.connections()["bandsplit:out_1"] == ["system:playback_1"]
    after = daemon.threads_and_descriptors()
    print(f"{kills} JACK kills: back within {slowest:.2f} s of jackd's launch, {reconnected} times with connections")
    print(f"(threads, descriptors): {before} before, {after} after; {before_mb:.1f} MB, then {daemon.memory_mb():.1f}")
    return after == before and reconnected == kills


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--kills", type=int, default=50)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, contextlib.closing(JackServer(Path(name))) as jack:
        daemon = Daemon(Path(name), jack.start().env, "--connect-out", "system:playback_*")
        try:
            daemon.start().wait_for_jack()
            passed = [flood(jack, daemon, options.seconds), kill_jack(jack, daemon, options.kills)]
        finally:
            status = daemon.stop()
    return 0 if all(passed) and status == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
