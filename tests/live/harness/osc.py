"""An OSC client that shares no code with the daemon."""

import itertools
import socket
import struct
from typing import Any, NamedTuple, Optional

from .processes import PATIENCE_SECONDS, wait_until

END, ESC = b"\xc0", b"\xdb"
SECONDS_FROM_1900_TO_1970 = 2208988800


class Message(NamedTuple):
    address: str
    arguments: list[Any]


class Refused(Exception):
    """The daemon answered /error."""


def padded(data: bytes) -> bytes:
    return data + bytes(4 - len(data) % 4)


def encode(address: str, *arguments: object) -> bytes:
    types, values = ",", []
    for argument in arguments:
        if isinstance(argument, bool):
            types += "T" if argument else "F"
        elif isinstance(argument, str):
            types += "s"
            values.append(padded(argument.encode()))
        elif isinstance(argument, bytes):
            types += "b"
            values.append(struct.pack(">I", len(argument)) + argument + bytes(-len(argument) % 4))
        else:
            types += "i" if isinstance(argument, int) else "f"
            values.append(struct.pack(">" + types[-1], argument))
    return padded(address.encode()) + padded(types.encode()) + b"".join(values)


def bundle(*packets: bytes, at: Optional[float] = None) -> bytes:
    """`at` is a time.time(); none means at once."""
    timetag = 1 if at is None else (round(at * 2**32) + (SECONDS_FROM_1900_TO_1970 << 32)) % 2**64
    return b"#bundle\0" + struct.pack(">Q", timetag) + b"".join(struct.pack(">I", len(p)) + p for p in packets)


def decode(packet: bytes) -> Message:
    def string_at(start: int) -> tuple[str, int]:
        end = packet.index(0, start)
        return packet[start:end].decode(errors="replace"), end // 4 * 4 + 4

    address, at = string_at(0)
    types, at = string_at(at)
    arguments: list[Any] = []
    for kind in types[1:]:
        assert kind in "ifs", types
        value, at = string_at(at) if kind == "s" else (struct.unpack_from(">" + kind, packet, at)[0], at + 4)
        arguments.append(value)
    assert at == len(packet)
    return Message(address, arguments)


class OscClient:
    """`transport` is udp, or for TCP one of tcp (a length prefix), slip and double-slip."""

    def __init__(
        self, port: int, transport: str = "tcp", host: str = "127.0.0.1", source: Optional[str] = None
    ) -> None:
        self.transport = transport
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.socket = socket.socket(family, socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM)
        self.socket.settimeout(PATIENCE_SECONDS)
        if transport != "udp":
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if source:
            self.socket.bind((source, 0))
        self.socket.connect((host, port))
        self._unread = bytearray()
        self._syncs = itertools.count(1)

    def close(self) -> None:
        self.socket.close()

    def framed(self, packet: bytes) -> bytes:
        if self.transport.endswith("slip"):
            escaped = packet.replace(ESC, ESC + b"\xdd").replace(END, ESC + b"\xdc")
            return END * (self.transport == "double-slip") + escaped + END
        return packet if self.transport == "udp" else struct.pack(">I", len(packet)) + packet

    def send_packet(self, packet: bytes) -> None:
        self.socket.sendall(self.framed(packet))

    def send(self, address: str, *arguments: object) -> None:
        self.send_packet(encode(address, *arguments))

    def _take(self, count: int) -> bytes:
        while len(self._unread) < count:
            data = self.socket.recv(65536)
            if not data:
                raise ConnectionResetError("the daemon closed the connection")
            self._unread += data
        taken = bytes(self._unread[:count])
        del self._unread[:count]
        return taken

    def receive(self) -> Message:
        if self.transport == "udp":
            return decode(self.socket.recv(65536))
        if self.transport == "tcp":
            return decode(self._take(struct.unpack(">I", self._take(4))[0]))
        if self.transport == "double-slip":
            assert self._take(1) == END
        escaped = b"".join(iter(lambda: self._take(1), END))
        return decode(escaped.replace(ESC + b"\xdc", END).replace(ESC + b"\xdd", ESC))

    def expect(self, address: str) -> list[Any]:
        """The arguments of the next message at this address. Others are passed over."""
        while (message := self.receive()).address != address:
            pass
        return message.arguments

    def sync(self) -> list[Message]:
        """Waits until all that was sent has reached the audio engine, and returns what came meanwhile."""
        number = next(self._syncs)
        self.send("/sync", number)
        return list(iter(self.receive, Message("/synced", [number])))

    def set(self, address: str, *arguments: object) -> list[Message]:
        """Sends and syncs. Raises Refused."""
        self.send(address, *arguments)
        replies = self.sync()
        for reply in replies:
            if reply.address == "/error":
                raise Refused(*reply.arguments)
        return replies

    def get_list(self, address: str) -> list[Any]:
        self.send(address)
        while (reply := self.receive()).address != address:
            if reply.address == "/error":
                raise Refused(*reply.arguments)
        return reply.arguments

    def get(self, address: str) -> Any:
        (value,) = self.get_list(address)
        return value

    def wait_for(self, address: str, value: object) -> None:
        wait_until(lambda: self.get(address) == value, f"{address} {value}")
