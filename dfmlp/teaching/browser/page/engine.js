// Sends requests to the worker one at a time, shows what it is doing, and replaces it on Stop.
//
// Ending the worker is the one way that stops every loop, and needs no header from the server.

import { byId } from "./dom.js";
import { download } from "./download.js";

const STAGES = { Python: 0.6, Prolog: 0.75, dfmlp: 0.9 }; // how full the bar is as each starts
const LONGEST_ALARM = 2e6; // seconds; a timer that is set for longer goes off at once

export class Engine {
  #lab;
  #downloads = null;
  #worker = null;
  #ready = false;
  #waiting = [];
  #running = null;
  #alarm;

  constructor(lab) {
    this.#lab = lab;
    this.#start();
  }

  /** Whether a student's request is running or waiting. */
  get busy() {
    return this.#waiting.length > 0 || (this.#ready && this.#running !== null);
  }

  /** Resolve to the worker's result, or to `stopped` or a `crash`. Requests wait for their turn. */
  ask(request, onOutput = () => {}) {
    return new Promise((resolve) => {
      this.#waiting.push({ request, onOutput, resolve });
      if (this.#worker === null) this.#start(); // an earlier start failed
      this.#advance();
    });
  }

  /** End the request that is running, and drop those that wait. */
  stop() {
    for (const job of this.#waiting.splice(0)) job.resolve({ stopped: true });
    if (this.#ready && this.#running) this.#finish({ stopped: true, spent: true });
    this.#advance();
  }

  async #start() {
    this.#worker?.terminate();
    this.#ready = false;
    this.#worker = undefined; // not null: a start is under way
    try {
      this.#show("Starting", 0);
      this.#downloads ??= await download(this.#lab, (share) => {
        this.#show("Fetching Prolog and Python", share * STAGES.Python);
      });
      const address = `${this.#lab.assets}/worker.js?${this.#lab.stamp}`;
      this.#worker = new Worker(address, { type: "module" });
    } catch (error) {
      return this.#fail(error.message);
    }
    this.#worker.onerror = ({ message }) => {
      this.#finish({ crash: message ?? "worker.js did not load", spent: true });
    };
    this.#worker.onmessage = ({ data }) => {
      if (data.stage) this.#show(`Starting ${data.stage}`, STAGES[data.stage]);
      else if ("alarm" in data) this.#setAlarm(data.alarm);
      else if (data.output) this.#running?.onOutput(data.output);
      else this.#finish(data.result);
    };
    const resolve = ({ crash }) => (crash ? this.#fail(crash) : (this.#ready = true));
    this.#running = { onOutput: ({ text }) => console.warn(text), resolve };
    this.#worker.postMessage({ do: "start", downloads: this.#downloads });
  }

  #fail(reason) {
    this.#worker?.terminate();
    this.#worker = null;
    this.#show(`Cannot start: ${reason}`, null, true);
    for (const job of this.#waiting.splice(0)) job.resolve({ crash: reason });
  }

  /** End the request with a message in so many seconds, unless the alarm is cleared by then. */
  #setAlarm(alarm) {
    clearTimeout(this.#alarm);
    if (alarm === null || alarm.seconds > LONGEST_ALARM) return;
    this.#alarm = setTimeout(() => {
      this.#running.onOutput({ stream: "err", text: `${alarm.message}\n` });
      this.#finish({ spent: true });
    }, 1000 * alarm.seconds);
  }

  #finish(result) {
    this.#setAlarm(null);
    const [job, wasReady] = [this.#running, this.#ready];
    this.#running = null;
    job?.resolve(result);
    if (result.spent && wasReady) {
      this.#worker.onmessage = this.#worker.onerror = null;
      this.#start();
    }
    this.#advance();
  }

  #advance() {
    if (this.#ready && this.#running === null) {
      this.#running = this.#waiting.shift() ?? null;
      if (this.#running) this.#worker.postMessage(this.#running.request);
      this.#show(this.#running ? "Running" : "Ready", null);
    }
    byId("stop").disabled = !this.busy;
  }

  #show(text, share, isWarning = false) {
    if (byId("status").textContent !== text) byId("status").textContent = text;
    byId("status").classList.toggle("warning", isWarning);
    byId("progress").hidden = share === null;
    byId("progress").value = share ?? 0;
  }
}
