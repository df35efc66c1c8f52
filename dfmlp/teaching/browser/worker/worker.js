// The worker in which all of a student's code runs. The page stops it by replacing it.
//
// Each request has `do`, and gets one message with its `result`. Before that come any number with
// `output`, `stage` or `alarm`. A result with `spent` says that this worker must be replaced.

import { Flood, Output } from "./output.js";
import { Prolog } from "./prolog.js";
import { Prompt } from "./prompt.js";
import { Python } from "./python.js";
import { Sandbox } from "./sandbox.js";

const output = new Output((output) => postMessage({ output }));
const prompt = new Prompt(output);
const sandbox = new Sandbox((alarm) => postMessage({ alarm }));
let python;

const requests = {
  async start({ downloads }) {
    postMessage({ stage: "Python" });
    const compiled = WebAssembly.compile(downloads["prolog.bin"]);
    python = await Python.start(downloads);
    postMessage({ stage: "Prolog" });
    const parts = [await compiled, downloads["prolog-library.bin"], python.prologFiles()];
    const forFiles = await Prolog.start(...parts, (_, bytes) => sandbox.print(bytes));
    const forPrompt = await Prolog.start(...parts, (stream, bytes) => output.bytes(stream, bytes));
    // Both need the loader and the library, which are quicker to copy than to load again.
    forFiles.load("loader");
    forFiles.load("json_text");
    forPrompt.restore(forFiles.snapshot());
    sandbox.prepare(forFiles);
    prompt.prepare(forPrompt, (words) => python.runCommand(words));
    postMessage({ stage: "dfmlp" });
    python.prepare(sandbox.forPython);
    return {};
  },

  query({ text, model, files }) {
    const justLoaded = prompt.open(model, files);
    if (justLoaded && /^(reload|make)\s*\.?$/.test(text)) return { outcome: "done" };
    return { outcome: prompt.ask(text) };
  },

  next: () => ({ outcome: prompt.next() }),

  command({ text, files }) {
    const { words, error } = python.split(text);
    if (error) {
      output.text("err", `${error}\n`);
      return { status: 2 };
    }
    const [, ...given] = words;
    const before = new Map(python.workFiles());
    const { status, out, err } = python.runCommand(given);
    if (given[0] === "repl" && out.startsWith("{")) {
      const model = JSON.parse(out);
      prompt.open(model, files);
      return { status, model };
    }
    output.source = given;
    const whole = output.text("out", out) && output.text("err", err);
    const made = python.workFiles().filter(([name, data]) => !same(before.get(name), data));
    return { status, flood: !whole, made };
  },

  timeline: ({ implicant }) => python.timeline(implicant),
};

function same(first, second) {
  return first?.length === second.length && first.every((byte, i) => byte === second[i]);
}

onmessage = async ({ data: request }) => {
  let result;
  output.begin();
  output.source = null;
  try {
    for (const [name, text] of Object.entries(request.files ?? {})) python.write(name, text);
    result = { ...(await requests[request.do](request)), spent: sandbox.spent };
  } catch (error) {
    result = error instanceof Flood ? { flood: true } : { crash: String(error?.message ?? error) };
    result.spent = true;
  }
  output.flush();
  postMessage({ result });
};
