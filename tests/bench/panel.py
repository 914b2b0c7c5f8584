#!/usr/bin/python3
"""Measures the panel's frame rate with filters and with 256 bands, and what ten open panels cost the audio thread.

Arguments pick `filters`, `frames` or `audio`. It needs `npm ci` and the target bandsplitd.
"""

import os
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "live"))

from harness import Daemon, JackServer  # noqa: E402
from harness.browser import Browser, Panel  # noqa: E402

SECONDS = 4
ROUNDS = 5
SETTINGS = ["/layout/name erb:256", "/band/*[13579]/gain 3", "/gate/enable 1"]
# Two cores cannot draw ten pages in software. Each still receives and decodes all that the daemon sends.
SELDOM_FRAME_MS = 1000


def family_seconds(pid: int) -> float:
    """The processor time of a process and all that it has started."""
    times = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")).split()
    return sum(map(int, times)) / os.sysconf("SC_CLK_TCK") + sum(family_seconds(int(child)) for child in children)


def thread_seconds(thread: Path) -> float:
    return int((thread / "schedstat").read_text().split()[0]) / 1e9


def audio_thread(daemon: Daemon) -> Path:
    """While nobody listens, it is the thread that wakes most often."""

    def wakes() -> dict[Path, int]:
        return {thread: int((thread / "schedstat").read_text().split()[2]) for thread in daemon.proc("task").iterdir()}

    before = wakes()
    time.sleep(1)
    after = wakes()
    return max(before, key=lambda thread: after.get(thread, 0) - before[thread])


def report_frames(browser: Browser, panel: Panel, name: str) -> None:
    rates, costs = [], []
    for _ in range(ROUNDS):
        start = family_seconds(browser.process.pid)
        frames = len(panel("drawTimes", SECONDS))
        rates.append(frames / SECONDS)
        costs.append(1000 * (family_seconds(browser.process.pid) - start) / frames)
    print(
        f"{name:20} {statistics.median(rates):5.1f} frames a second (worst round {min(rates):.1f}), "
        f"{statistics.median(costs):.1f} ms of processor time a frame"
    )


def measure_filters(browser: Browser, daemon: Daemon) -> None:
    daemon.osc.set("/preset/load", "eq31")
    daemon.osc.set("/band/*[13579]/gain", 3)
    for number in range(1, 17):
        for field, value in {"type": "bell", "frequency": 40 * 1.45**number, "gain": 4 * (-1) ** number}.items():
            daemon.osc.set(f"/filter/{number}/{field}", value)
    panel = Panel(browser, daemon.http_port, (1440, 900))
    for page in ("bands", "filters"):
        panel.go_to(page)
        report_frames(browser, panel, f"31 + 16: {page}")
    daemon.osc.set("/ramp", "/filter/1/frequency", 8000, ROUNDS * SECONDS + 10)
    report_frames(browser, panel, "31 + 16: one moving")
    panel("close")


def measure_frames(browser: Browser, daemon: Daemon) -> None:
    panel = Panel(browser, daemon.http_port, (1440, 900))
    for name, page, ramp in [
        ("gains", "bands", False),
        ("thresholds", "gate", False),
        ("all ramping", "bands", True),
    ]:
        panel.go_to(page)
        if ramp:
            daemon.osc.set("/ramp", "/band/*/gain", -12, ROUNDS * SECONDS + 10)
        report_frames(browser, panel, name)
    panel("close")
    daemon.osc.set("/bands/gains", *[3, 0] * 128)


def measure_audio(browser: Browser, daemon: Daemon, twin: Daemon) -> None:
    """The browser slows everything on the machine, so the yardstick is a twin daemon, measured at the same moments."""
    threads = [audio_thread(daemon), audio_thread(twin)]
    panels: list[Panel] = []
    for count in (0, 1, 10):
        while len(panels) < count:
            panels.append(Panel(browser, daemon.http_port, (390, 780), frameMs=SELDOM_FRAME_MS))
        ratios, shares = [], []
        for _ in range(ROUNDS):
            start = [thread_seconds(thread) for thread in threads]
            whole = sum(map(thread_seconds, daemon.proc("task").iterdir()))
            time.sleep(SECONDS)
            watched, unwatched = (thread_seconds(thread) - seconds for thread, seconds in zip(threads, start))
            ratios.append(watched / unwatched)
            shares.append((sum(map(thread_seconds, daemon.proc("task").iterdir())) - whole - watched) / SECONDS)
        assert all(panel("isHidden", "#offline") for panel in panels)
        print(
            f"{count:2} panels    audio thread {statistics.median(ratios):.3f} of the twin's "
            f"({min(ratios):.3f} to {max(ratios):.3f}), other threads {statistics.median(shares):.1%} of a core"
        )


def main() -> None:
    parts = sys.argv[1:] or ["filters", "frames", "audio"]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        jack = stack.enter_context(closing(JackServer(folder))).start()

        def start_daemon(name: str) -> Daemon:
            flags = [word for line in SETTINGS for word in ("--set", line)]
            daemon = Daemon(folder / name, jack.env, "--name", name, "--demo", "--no-state", *flags)
            stack.callback(daemon.stop)
            daemon.start().wait_for_jack()
            return daemon

        browser = stack.enter_context(closing(Browser()))
        if "filters" in parts:
            daemon = start_daemon("filters")
            measure_filters(browser, daemon)
            daemon.stop()
        daemon = start_daemon("watched")
        if "frames" in parts:
            measure_frames(browser, daemon)
        if "audio" in parts:
            measure_audio(browser, daemon, start_daemon("twin"))


if __name__ == "__main__":
    main()
