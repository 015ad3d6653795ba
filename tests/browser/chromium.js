// Starts Chromium and speaks its DevTools protocol over a pipe.
"use strict";

const {spawn} = require("node:child_process");
const {EventEmitter, once} = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const FLAGS = ["--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic",
  "--no-first-run", "--disable-background-networking", "--disable-component-update",
  "--disable-sync", "--disable-extensions", "--disable-smooth-scrolling", "--disable-dev-shm-usage",
  "--host-resolver-rules=MAP * ~NOTFOUND"];

/** Emits the protocol's events by their names. */
class Chromium extends EventEmitter {
  #calls = new Map();
  #lastId = 0;
  #log = "";
  #child;
  #closed;

  constructor() {
    super();
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "rivio-browser-"));
    const flags = [...FLAGS, `--user-data-dir=${path.join(this.folder, "profile")}`];
    if (process.getuid() === 0) flags.push("--no-sandbox");  // It will not start as root otherwise.
    this.#child = spawn("chromium", flags, {stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"]});
    this.#child.stderr.on("data", (text) => { this.#log += text; });
    for (const pipe of this.#child.stdio.slice(3)) pipe.on("error", () => {});  // Told on exit.
    this.#closed = once(this.#child, "exit").catch((error) => { this.#log += error; }).then(() => {
      const ended = new Error(`Chromium ended: ${this.#log}`);
      for (const {reject} of this.#calls.values()) reject(ended);
    });
    let unread = "";
    this.#child.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (unread + text).split("\0");
      unread = messages.pop();
      for (const message of messages) this.#receive(JSON.parse(message));
    });
  }

  #receive({id, result, error, method, params}) {
    if (id === undefined) {
      this.emit(method, params);
      return;
    }
    const call = this.#calls.get(id);
    this.#calls.delete(id);
    if (error) call.reject(new Error(`${call.method}: ${error.message}`));
    else call.resolve(result);
  }

  send(method, params = {}, sessionId = undefined) {
    const id = ++this.#lastId;
    this.#child.stdio[3].write(`${JSON.stringify({id, method, params, sessionId})}\0`);
    return new Promise((resolve, reject) => this.#calls.set(id, {method, resolve, reject}));
  }

  async close() {
    this.send("Browser.close").catch(() => {});
    await this.#closed;
    fs.rmSync(this.folder, {recursive: true, force: true, maxRetries: 10});
  }
}

module.exports = {Chromium};
