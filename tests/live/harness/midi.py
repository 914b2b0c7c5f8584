"""A control surface that is a JACK MIDI client. Channels count from 1."""

import itertools
import os
import subprocess
from pathlib import Path

from .osc import OscClient
from .processes import BUILD, end_input, wait_until


def cc(channel: int, number: int, value: int) -> bytes:
    return bytes([0xB0 + channel - 1, number, value])


def note(channel: int, number: int, velocity: int = 127) -> bytes:
    return bytes([0x90 + channel - 1, number, velocity])


def bend(channel: int, value: int) -> bytes:
    return bytes([0xE0 + channel - 1, value % 128, value // 128])


def program(channel: int, number: int) -> bytes:
    return bytes([0xC0 + channel - 1, number])


class MidiSurface:
    """Has the ports surface:out and surface:in until stop(). It sends 3000 events a second while it has any."""

    def __init__(self, env: dict[str, str], path: Path) -> None:
        self._path = path
        self._marks = itertools.cycle(range(128))
        with open(path, "wb") as received:
            command = [str(BUILD / "tests" / "jack_midi_rig"), "surface", "3000"]
            self._process = subprocess.Popen(command, env=os.environ | env, stdin=subprocess.PIPE, stdout=received)
        wait_until(lambda: path.read_text() or self._process.poll() is not None, "the surface to join JACK")
        assert self._process.poll() is None

    def stop(self) -> None:
        end_input(self._process)

    def kill(self) -> None:
        self._process.kill()
        self.stop()

    def send(self, *events: bytes) -> None:
        assert self._process.stdin
        self._process.stdin.write("".join(event.hex(" ") + "\n" for event in events).encode())
        self._process.stdin.flush()

    def play(self, osc: OscClient, *events: bytes) -> None:
        """Sends them, and waits until the daemon has heard a mark behind them. No run of learning takes the mark."""
        mark = next(self._marks)

        def has_arrived() -> bool:
            self.send(cc(16, 127, mark))
            return bool(osc.get("/midi/last") == f"cc 16 127 {mark}")

        wait_until(has_arrived, "the surface to be connected")
        mark = next(self._marks)
        self.send(*events)
        wait_until(has_arrived, "the events to be heard")

    @property
    def received(self) -> list[bytes]:
        return [bytes.fromhex(line) for line in self._path.read_text().split("\n")[1:-1]]

    def wait_until_shown(self, event: bytes) -> None:
        """Until this is the last that its control has been sent."""
        control = event[: 1 if event[0] >= 0xE0 else 2]
        wait_until(lambda: [got for got in self.received if got.startswith(control)][-1:] == [event], event.hex(" "))
