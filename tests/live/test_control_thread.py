"""The control thread answers whatever it is asked to do, and the daemon starts whatever it has saved."""

import signal

import pytest

from harness import level_db, noise, sine, wait_until

LONG_SCRIPT = "".join(f"{line / 5000} /band/{line % 10 + 1}/gain {line % 13 - 6}\n" for line in range(300_000))


def test_a_ping_is_answered_while_a_long_script_is_checked(make_daemon):
    daemon = make_daemon().start()
    loader, other = daemon.client(), daemon.client()
    loader.send("/script/load", LONG_SCRIPT + "61 /band/11/gain 0")
    loader.send("/ping")
    wait_until(lambda: any("slow-changes" in (task / "comm").read_text() for task in daemon.proc("task").iterdir()))
    assert other.set("/master/gain", -3) == []
    assert "script:300001" in loader.receive().arguments[1] and loader.receive().address == "/pong"
    loader.send("/script/load", LONG_SCRIPT)
    loader.set("/script/play")
    assert loader.get("/script/playing") == 1 and other.get("/master/gain") == -3


def test_many_edges_of_the_denoiser_ramp_to_their_end(start_daemon, start_rig):
    daemon = start_daemon("--preset", "denoise", "--set", "/noise/profile 1 1 1 24000 -90")
    rig = start_rig(daemon, noise())
    edges = daemon.osc.get_list("/layout/edges")
    daemon.osc.set("/ramp", "/band/2[0-5]?/edge", 30000, 1)
    rig.take(48000 + 4800)
    # The engine's clock has passed the ramp's end, so one that has kept up is over.
    daemon.osc.sync()
    moved = daemon.osc.get_list("/layout/edges")
    assert moved[:199] == edges[:199] and moved[-1] == 30000 and moved[199] > 28000


HEAVY = "/engine/taps 131071\n/engine/hop 16\n/layout/name mel:99\n/layout/softness 0\n/gate/enable 1\n/gate/link 0\n"


def with_state(daemon, text):
    daemon.state_dir.mkdir(parents=True)
    (daemon.state_dir / "state.preset").write_text(text)
    return daemon.start()


def test_a_state_that_is_too_slow_starts_and_the_overload_names_a_setting(jack, make_daemon, start_daemon, start_rig):
    jack.start(period=64)
    daemon = with_state(make_daemon(env=jack.env), HEAVY)
    assert daemon.osc.get("/engine/taps") == 131071
    advice = wait_until(lambda: daemon.osc.get("/status/overload"), "the overload to be noticed")
    assert "period of 64" in advice and "/engine/taps to 32767" in advice
    wait_until(lambda: advice in daemon.log)
    daemon.osc.set("/preset/load", "eq")
    daemon.osc.set("/band/6/gain", -6)
    daemon.osc.wait_for("/status/overload", "")
    assert level_db(start_rig(daemon, sine(1000, -12)).take(4800, after=9600)) == pytest.approx(-18, abs=0.1)


def test_what_was_accepted_at_one_rate_starts_again(jack, start_daemon):
    jack.start(rate=44100)
    daemon = start_daemon()
    for address, value in ("/engine/taps", 131071), ("/engine/hop", 90), ("/gate/enable", 1):
        daemon.osc.set(address, value)
    assert daemon.stop(signal.SIGTERM) == 0
    daemon.start()
    assert [daemon.osc.get(address) for address in ("/engine/taps", "/gate/enable")] == [131071, 1]


def test_a_state_that_needs_too_much_memory_starts_with_fewer_taps_and_is_kept(make_daemon):
    daemon = with_state(make_daemon("--channels", 64, "--splits", 3), HEAVY)
    assert daemon.osc.get("/engine/taps") < 131071 and daemon.osc.get("/layout/name") == "mel:99"
    assert "too much memory" in daemon.log
    daemon.stop()
    assert (daemon.state_dir / "state.preset.too-large-1").read_text() == HEAVY


def test_flags_that_do_not_go_with_the_state_are_left_out(make_daemon):
    daemon = with_state(make_daemon("--set", "/band/8/gain 3"), "/layout/edges 250 2500\n")
    assert daemon.osc.get_list("/layout/edges") == [250, 2500] and "left out" in daemon.log
