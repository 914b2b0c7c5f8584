"""Discovery through Avahi, in a network namespace that has nothing but loopback."""

import signal
import socket
import sys

import pytest

from harness import wait_until

NAME = f"bandsplit on {socket.gethostname().partition('.')[0]}"[:63]
ANNOUNCED = "announced on the network as"
WAITING = "until Avahi runs"


@pytest.fixture
def avahi(network):
    """Not yet running."""
    return network.add_avahi("rack")


@pytest.fixture
def start(network, make_daemon):
    def start_one(avahi, *flags):
        daemon = make_daemon("--bind", "0.0.0.0", "--allow", "127.0.0.0/8", *flags, env=avahi.env)
        daemon.launcher = network.launcher
        return daemon.start()

    return start_one


def ports_by_name(avahi, kind="_osc._udp"):
    return {(service.name, service.port) for service in avahi.browse(kind)}


def test_both_services_resolve_and_leave_with_the_daemon(network, avahi, start):
    daemon = start(avahi.start())
    for kind, port in [("_osc._udp", daemon.port), ("_oscjson._tcp", daemon.http_port)]:
        assert wait_until(lambda: avahi.browse(kind)) == {(NAME, "rack.local", "127.0.0.1", port)}
    fetch = f"import http.client as h; c = h.HTTPConnection('127.0.0.1', {daemon.http_port});"
    fetch += "c.request('GET', '/?HOST_INFO'); print(c.getresponse().read().decode())"
    assert f'"OSC_PORT":{daemon.port}' in network.run(sys.executable, "-c", fetch)
    assert daemon.stop() == 0
    wait_until(lambda: not avahi.browse("_osc._udp") and not avahi.browse("_oscjson._tcp"))


@pytest.mark.parametrize("on_another_machine", [False, True])
def test_a_name_that_is_taken_gets_a_number(network, avahi, start, on_another_machine):
    avahi.start()
    first = start(network.add_avahi("stage").start() if on_another_machine else avahi)
    wait_until(lambda: f"{ANNOUNCED} '{NAME}'" in first.log)
    second = start(avahi)
    numbered = f"{NAME[:60]} #2"
    wait_until(lambda: f"{ANNOUNCED} '{numbered}'" in second.log)
    wait_until(lambda: (numbered, second.port) in ports_by_name(avahi))
    assert first.log.count(ANNOUNCED) == 1


def test_it_waits_for_avahi_and_for_d_bus_and_outlives_both(avahi, start):
    daemon = start(avahi)
    for round, stops_bus in enumerate([False, True, False], 1):
        wait_until(lambda: daemon.log.count(WAITING) == round)
        avahi.start()
        wait_until(lambda: ports_by_name(avahi) == {(NAME, daemon.port)})
        wait_until(lambda: daemon.log.count(ANNOUNCED) == round)
        if stops_bus:
            avahi.bus.stop()
        avahi.stop(signal.SIGKILL)
    assert not [line for line in daemon.log.splitlines() if "announced" in line and "info:" not in line]


def test_it_starts_and_stops_while_avahi_hangs(avahi, start):
    avahi.start().processes[0].send_signal(signal.SIGSTOP)
    daemon = start(avahi)
    assert daemon.stop() == 0 and ANNOUNCED not in daemon.log


def test_only_what_others_can_reach_is_announced(network, avahi, start):
    network.run("ip", "address", "add", "192.0.2.1/32", "dev", "lo")
    avahi.start()
    quiet = [start(avahi, *flags) for flags in (["--no-announce"], ["--bind", "127.0.0.1"], ["--bind", "127.0.0.2"])]
    no_panel = start(avahi, "--bind", "192.0.2.1", "--http-port", "off", "--name", "x" + "ü" * 31)
    no_osc = start(avahi, "--bind", "::", "--port", "off")
    wait_until(lambda: ports_by_name(avahi) == {("x" + "ü" * 31, no_panel.port)})
    wait_until(lambda: ports_by_name(avahi, "_oscjson._tcp") == {(NAME, no_osc.http_port)})
    assert not any("announced" in daemon.log for daemon in quiet)
