// bandsplit from SuperCollider: it sets a gain, times a ramp, and reads both back.
// Evaluate the block in the IDE, or run: sclang supercollider.scd [HOST [PORT]]
(
var words = thisProcess.argv;
var daemon = NetAddr(words[0] ? "127.0.0.1", (words[1] ? 7770).asInteger);
var finish = { |status| if(Platform.ideName == "none") { status.exit } };

// A message without arguments reads. The reply comes on the same address.
var read = { |address|
    var arrived = CondVar(), values;
    var reply = OSCFunc({ |message| values = message[1..]; arrived.signalOne }, address, daemon);
    daemon.sendMsg(address);
    arrived.waitFor(5) { values.notNil };
    reply.free;
    values ?? {
        "bandsplit does not answer on %:%".format(daemon.ip, daemon.port).postln;
        finish.(1);
        thisThread.alwaysYield
    }
};

OSCdef(\bandsplitError, { |message| "refused %: %".format(message[1], message[2]).postln }, '/error', daemon);

fork {
    "latency: % samples".format(read.('/engine/latency')[0]).postln;

    daemon.sendMsg('/band/1/gain', -6);
    "band 1: % dB".format(read.('/band/1/gain')[0]).postln;

    // A bundle is one change, heard at its time: here 0.2 s ahead, as with a synth's messages.
    daemon.sendBundle(0.2, ['/band/2/mute', 1], ['/ramp', '/band/3/gain', -12, 0.5]);
    1.wait;
    "gains: %".format(read.('/bands/gains')).postln;
    finish.(0);
};
)
