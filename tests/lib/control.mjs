// Native-messaging frames over a pair of streams: an agent's control socket, or a relay's stdio.
import { EventEmitter, once } from "node:events";
import net from "node:net";

/** Frames a message; a Buffer is framed as it is. */
export function frame(message) {
  const body = Buffer.isBuffer(message) ? message : Buffer.from(JSON.stringify(message));
  return Buffer.concat([Buffer.from(Uint32Array.of(body.length).buffer), body]);
}

/** Emits "message" for every frame, each event under its own name, and "close". */
export class Control extends EventEmitter {
  #output;
  #waiting = new Map();
  #lastId = 0;
  #closed = false;
  /** Bytes that have arrived and are not yet a whole frame. */
  unread = Buffer.alloc(0);

  static async connect(path) {
    const socket = net.connect(path);
    await once(socket, "connect");
    return new Control(socket, socket);
  }

  constructor(input, output) {
    super();
    this.#output = output;
    input.on("data", (data) => this.#receive(data));
    input.on("close", () => this.#end());
    for (const stream of [input, output]) stream.on("error", () => this.#end());
  }

  /** Resolves with the result, or rejects with an Error that has the refusal's `code`. */
  call(type, fields = {}) {
    if (this.#closed) return Promise.reject(new Error("the control connection is closed"));
    const id = ++this.#lastId;
    this.write(frame({ ...fields, id, type }));
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  write(bytes) {
    this.#output.write(bytes);
  }

  close() {
    this.#output.end();
  }

  #receive(data) {
    this.unread = Buffer.concat([this.unread, data]);
    while (this.unread.length >= 4 && this.unread.length >= 4 + this.unread.readUInt32LE()) {
      const end = 4 + this.unread.readUInt32LE();
      const message = JSON.parse(this.unread.subarray(4, end));
      this.unread = this.unread.subarray(end);
      this.emit("message", message);
      if (message.event) this.emit(message.event, message);
      const caller = this.#waiting.get(message.id);
      this.#waiting.delete(message.id);
      if (message.ok) caller?.resolve(message.result);
      else caller?.reject(Object.assign(new Error(), message.error));
    }
  }

  #end() {
    if (this.#closed) return;
    this.#closed = true;
    for (const { reject } of this.#waiting.values()) reject(new Error("the agent went away"));
    this.emit("close");
  }
}
