// Sends what a request prints to the page, a line at a time, up to a limit.

const MOST_BYTES = 500_000;
const LINE_COST = 50; // so that a flood of empty lines is cut short too
const NEWLINE = 10;

/** Thrown through Prolog to end a query that prints too much. */
export class Flood extends Error {}

export class Output {
  /** The arguments of the command that read the model, with which an implicant can be replayed. */
  source = null;
  #send;
  #decoder = new TextDecoder();
  #bytes = [];
  #stream = "out";
  #used = 0;

  constructor(send) {
    this.#send = send;
  }

  /** Start the count afresh, for a new request. */
  begin() {
    this.#used = 0;
  }

  /** Print what Prolog writes. Throws Flood if there is too much. */
  bytes(stream, bytes) {
    if (stream !== this.#stream) this.flush();
    this.#stream = stream;
    for (const byte of bytes) {
      this.#bytes.push(byte);
      if (byte === NEWLINE || this.#bytes.length >= MOST_BYTES) {
        this.flush();
        if (this.#used > MOST_BYTES) throw new Flood();
      }
    }
  }

  /** Print a whole text. Returns false if only its beginning fitted. */
  text(stream, text) {
    this.flush();
    for (const line of text.match(/.*\n|.+/g) ?? []) {
      if (this.#used > MOST_BYTES) return false;
      this.#post(stream, line.slice(0, MOST_BYTES));
    }
    return true;
  }

  flush() {
    if (this.#bytes.length === 0) return;
    this.#post(this.#stream, this.#decoder.decode(Uint8Array.from(this.#bytes), { stream: true }));
    this.#bytes = [];
  }

  #post(stream, text) {
    this.#used += text.length + LINE_COST;
    this.#send({ stream, text, source: this.source });
  }
}
