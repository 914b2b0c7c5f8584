"""Plain HTTP and WebSocket clients that share no code with the daemon."""

import http.client
import json
import socket
import struct
from typing import Any, Optional

from .osc import Message, decode
from .processes import PATIENCE_SECONDS

TEXT, BINARY, CLOSE = 1, 2, 8
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def request(
    port: int, target: str = "/", headers: Optional[dict[str, str]] = None, host: str = "127.0.0.1"
) -> tuple[http.client.HTTPResponse, bytes]:
    connection = http.client.HTTPConnection(host, port, timeout=PATIENCE_SECONDS)
    try:
        connection.request("GET", target, headers=headers or {})
        response = connection.getresponse()
        return response, response.read()
    finally:
        connection.close()


def query(port: int, target: str) -> Any:
    response, body = request(port, target)
    assert response.status == 200, body
    return json.loads(body)


def exchange(port: int, data: bytes, source: str = "127.0.0.1") -> bytes:
    """All that comes back before the connection closes."""
    reply = b""
    with socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS, (source, 0)) as connection:
        try:
            connection.sendall(data)
            while more := connection.recv(65536):
                reply += more
        except ConnectionError:
            pass
    return reply


class WebSocket:
    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS)
        self._reader = self.socket.makefile("rb")
        headers = "".join(f"{name}: {value}\r\n" for name, value in UPGRADE.items())
        self.socket.sendall(f"GET / HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n{headers}\r\n".encode())
        assert b" 101 " in self._reader.readline()
        while self._reader.readline().strip():
            pass

    def close(self) -> None:
        self._reader.close()
        self.socket.close()

    def send_header(self, kind: int, size: int) -> None:
        """With a mask of zeros, so the payload follows as it is."""
        length = bytes([0x80 | size]) if size < 126 else b"\xfe" + struct.pack(">H", size % 65536)
        length = length if size < 65536 else b"\xff" + struct.pack(">Q", size)
        self.socket.sendall(bytes([0x80 | kind]) + length + bytes(4))

    def send(self, payload: bytes, kind: int = BINARY) -> None:
        self.send_header(kind, len(payload))
        self.socket.sendall(payload)

    def command(self, name: str, address: str) -> None:
        self.send(json.dumps({"COMMAND": name, "DATA": address}).encode(), TEXT)

    def receive_frame(self) -> tuple[int, bytes]:
        first, size = self._reader.read(2)
        assert first & 0x80, "a message must be one frame"
        if size >= 126:
            size = int.from_bytes(self._reader.read(2 if size == 126 else 8), "big")
        return first & 15, self._reader.read(size)

    def receive(self) -> Message:
        kind, payload = self.receive_frame()
        assert kind == BINARY
        return decode(payload)
