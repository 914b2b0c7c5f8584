"""`bandsplit import --apply` and /import/text against the real daemon."""

import pytest

from harness import level_db, sine, wait_until
from harness.osc import Refused, bundle, encode

TWO_SIDES = "Preamp: -2 dB\nChannel: R\nFilter: ON PK Fc 1000 Hz Gain -7 dB Q 2\n"


def await_levels(rig, *wanted_db):
    def is_heard():
        return [level_db(channel) for channel in rig.take(4800).T] == pytest.approx(wanted_db, abs=0.05)

    wait_until(is_heard, f"levels of {wanted_db}")


def test_apply_changes_each_side_and_leaves_the_master(bandsplit, tmp_path, daemon, start_rig):
    rig = start_rig(daemon, sine(1000, -12))
    daemon.osc.set("/master/gain", -1)
    daemon.osc.set("/filter/30/type", "notch")
    (tmp_path / "eq.txt").write_text(TWO_SIDES)
    done = bandsplit("import", "eq.txt", "--apply", "--port", daemon.port)
    assert done.stdout == "" and "worst error" in done.stderr
    assert daemon.osc.get("/engine/phase") == "minimum"
    await_levels(rig, -15, -22)


def test_where_minimum_phase_is_refused_nothing_changes_and_the_phase_can_be_kept(bandsplit, tmp_path, start_daemon):
    daemon = start_daemon("--splits", 2, "--set", "/crossover/edges 2000")
    (tmp_path / "eq.txt").write_text(TWO_SIDES)
    assert "--keep-phase" in bandsplit("import", "eq.txt", "--apply", "--port", daemon.port, fails=True).stderr
    with pytest.raises(Refused, match="/import/text.*--keep-phase"):
        daemon.osc.set("/import/text", TWO_SIDES)
    assert [daemon.osc.get(address) for address in ("/filters/preamp", "/filter/1/type")] == [0, "off"]
    bandsplit("import", "eq.txt", "--apply", "--keep-phase", "--port", daemon.port)
    assert [daemon.osc.get(address) for address in ("/filter/1/gain", "/engine/phase")] == [-7, "linear"]


def test_text_is_heard_and_answered_with_its_warnings(daemon, start_rig):
    rig = start_rig(daemon, sine(1000, -12))
    (reply,) = daemon.osc.set("/import/text", (TWO_SIDES + "Delay: 3 ms").encode("utf-16"))
    assert reply.address == "/import/text" and "\nwarning: text:4: the delay" in reply.arguments[0]
    await_levels(rig, -14, -21)


def test_the_sender_hears_of_the_new_values_and_its_messages_keep_their_order(daemon):
    client = daemon.client()
    client.send("/subscribe", "/filters/preamp")
    assert client.expect("/filters/preamp") == [0]
    client.send("/import/text", "Preamp: -4 dB")
    assert client.expect("/filters/preamp") == [-4]

    imports = [encode("/import/text", f"Preamp: {db} dB") for db in (-5, -6)]
    daemon.osc.send_packet(bundle(*imports, encode("/filters/preamp")))
    replies = daemon.osc.sync()
    assert [reply.address for reply in replies] == ["/import/text", "/import/text", "/filters/preamp"]
    assert replies[-1].arguments == [-6]


def test_a_measurement_and_its_target_may_both_come_as_text(daemon, start_rig):
    rig = start_rig(daemon, sine(100, -12))
    measured = "20 86\n150 86\n190 80\n20000 80"
    with pytest.raises(Refused, match="are a measurement"):
        daemon.osc.set("/import/text", measured)
    daemon.osc.set("/import/text", measured, "--measurement", "--target", b"150 2\n190 0", "--max-boost", 0)
    await_levels(rig, -16, -16)


@pytest.mark.parametrize("command", ["Include", "Convolution"])
def test_the_daemon_opens_no_file_that_the_text_names(daemon, tmp_path, command):
    (tmp_path / "other.txt").write_text("Preamp: -9 dB")
    with pytest.raises(Refused, match=f"text:2: {command} names another file"):
        daemon.osc.set("/import/text", f"Preamp: -1 dB\n{command}: {tmp_path / 'other.txt'}")
    assert daemon.osc.get("/filters/preamp") == 0
