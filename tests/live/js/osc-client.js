// Sets a value with the npm package `osc`, reads it back and prints the reply as JSON.
// Usage: node osc-client.js slip|websocket PORT ADDRESS NUMBER

import osc from "osc";

const [transport, port, address, value] = process.argv.slice(2);
const link =
    transport === "slip"
        ? new osc.TCPSocketPort({ address: "127.0.0.1", port: Number(port), metadata: true })
        : new osc.WebSocketPort({ url: `ws://127.0.0.1:${port}`, metadata: true });

link.on("error", (error) => {
    throw error;
});
link.on("ready", () => {
    link.send({ address, args: [{ type: "f", value: Number(value) }] });
    link.send({ address, args: [] });
});
link.on("message", (message) => {
    console.log(JSON.stringify(message));
    link.close();
});
link.open();
