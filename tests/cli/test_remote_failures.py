"""What the remote commands say when no daemon is there to answer."""

import socket
import threading

import pytest

COMMANDS = [
    ["send", "/master/gain", "-6"],
    ["get", "/master/gain"],
    ["status"],
    ["watch", "/master"],
    ["meter"],
    ["play", "script.txt"],
    ["record", "script.txt"],
]


@pytest.fixture
def server(tmp_path):
    """A port of the test's own, on which nothing listens yet."""
    (tmp_path / "script.txt").write_text("1 /master/gain -6\n")
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(60)
        yield own
    assert (tmp_path / "script.txt").read_text() == "1 /master/gain -6\n"


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_a_closed_port_and_a_silent_one_are_named(bandsplit, server, command):
    port = server.getsockname()[1]
    assert f"cannot reach bandsplitd at 127.0.0.1:{port}" in bandsplit(*command, "--port", port, fails=True).stderr
    server.listen()
    done = bandsplit(*command, "--port", port, "--timeout", 0.1, fails=True)
    assert f"no answer from 127.0.0.1:{port} in 0.1 s" in done.stderr and not done.stdout


@pytest.mark.parametrize(
    "answer, cause",
    [(b"", "--allow"), (b"HTTP/1.1 400 Bad Request\r\n\r\n", "does not answer in OSC"), (b"\0\0\0\4/abc", "in OSC")],
)
def test_something_else_on_the_port_is_told_apart(bandsplit, server, answer, cause):
    def serve():
        with server.accept()[0] as client:
            client.sendall(answer)
            client.shutdown(socket.SHUT_WR)
            while client.recv(4096):
                pass

    server.listen()
    thread = threading.Thread(target=serve)
    thread.start()
    assert cause in bandsplit("status", "--port", server.getsockname()[1], fails=True).stderr
    thread.join()


@pytest.mark.parametrize(
    "command, cause",
    [
        (["send", "/master/gain"], "/master/gain: needs a value"),
        (["send", "/master/gain", 60], "/master/gain: 60 is outside the range"),
        (["send", "/master/gian", 0], "/master/gian: unknown address"),
        (["get", "/noise/clear"], "is an action"),
        (["get", "master/gain"], "starts with a slash"),
        (["play", "missing.txt"], "cannot read missing.txt"),
        (["watch", "/band", "--seconds", -1], "--seconds"),
        (["status", "--timeout", 0], "--timeout"),
    ],
)
def test_a_mistake_is_reported_before_connecting(bandsplit, server, command, cause):
    assert cause in bandsplit(*command, "--port", server.getsockname()[1], fails=True).stderr
