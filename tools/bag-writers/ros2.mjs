// Serialises the messages that write_bag.py sends, and writes them as MCAP; or, for an OUT of "-",
// prints each on a line, compressed on its own.
// usage: node ros2.mjs OUT COMPRESSION [CHUNK_BYTES]
import { execFileSync } from "node:child_process";
import { openSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";

// tools/bag-writers/install puts the libraries under build/.
const require = createRequire(new URL("../../build/bag-writers/", import.meta.url));
const { McapWriter } = require("@mcap/core");
const { MessageWriter } = require("@foxglove/rosmsg2-serialization");
const { ros2humble: definitions } = require("@foxglove/rosmsg-msgs-common");

const [out, form, chunkBytes] = process.argv.slice(2);
const eachMessage = out === "-" || form === "zstd-messages";
const compression = form.split("-")[0];

function compress(bytes) {
  if (compression === "none") return bytes;
  const flags = compression === "zstd" ? [`--stream-size=${bytes.length}`] : [];
  return execFileSync(compression, ["-1", "-c", ...flags], { input: bytes, maxBuffer: Infinity });
}

/** The definition of a type, and then those of the types within it. */
function withParts(type, found = new Set()) {
  found.add(definitions[type]);
  for (const field of definitions[type].definitions) {
    if (field.isComplex) withParts(field.type, found);
  }
  return [...found];
}

function schemaText(type) {
  const line = (field) => `${field.type}${field.isArray ? `[${field.arrayLength ?? ""}]` : ""} ${field.name}\n`;
  const body = (part) => part.definitions.filter((field) => !field.isConstant).map(line).join("");
  return withParts(type)
    .map((part, index) => (index > 0 ? `${"=".repeat(80)}\nMSG: ${part.name}\n` : "") + body(part))
    .join("");
}

async function* serialisedMessages() {
  const writers = new Map();
  for await (const line of createInterface({ input: process.stdin })) {
    const { topic, type, arrival_ns: arrival, fields } = JSON.parse(line, (_, x) => (x === "NaN" ? NaN : x));
    if (!writers.has(type)) writers.set(type, new MessageWriter(withParts(type)));
    if (fields.data !== undefined) fields.data = Buffer.from(fields.data, "base64");
    const plain = writers.get(type).writeMessage(fields);
    // Starting a compressor takes far longer than a small message does.
    const data = eachMessage && type.endsWith("Image") ? compress(plain) : plain;
    yield { topic, type, name: type.replace("/", "/msg/"), arrival: BigInt(arrival), data };
  }
}

async function writeMcap() {
  const file = openSync(out, "w");
  let position = 0n;
  const writer = new McapWriter({
    writable: {
      position: () => position,
      write: async (bytes) => (position += BigInt(writeSync(file, bytes))),
    },
    useChunks: Number(chunkBytes) > 0,
    chunkSize: Number(chunkBytes),
    compressChunk:
      compression === "none" || eachMessage ? undefined : (bytes) => ({ compression, compressedData: compress(bytes) }),
  });
  await writer.start({ profile: "ros2", library: "@mcap/core" });
  const channels = new Map();
  for await (const { topic, type, name, arrival, data } of serialisedMessages()) {
    if (!channels.has(topic)) {
      const schemaId = await writer.registerSchema({ name, encoding: "ros2msg", data: Buffer.from(schemaText(type)) });
      channels.set(topic, await writer.registerChannel({ schemaId, topic, messageEncoding: "cdr", metadata: new Map() }));
    }
    await writer.addMessage({ channelId: channels.get(topic), sequence: 0, logTime: arrival, publishTime: arrival, data });
  }
  await writer.end();
}

if (out === "-") {
  for await (const { topic, name, arrival, data } of serialisedMessages()) {
    console.log(topic, name, `${arrival}`, Buffer.from(data).toString("base64"));
  }
} else {
  await writeMcap();
}
