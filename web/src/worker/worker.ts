// Runs the engine, one request after another. `engine/main.rs` is the other side of the exchange.

import instantiate, { type Instance } from "engine";
import type { Cause, FromWorker, Request, Response, ToWorker } from "../protocol.ts";
import { Folder } from "./folder.ts";

const EXCHANGE = "/exchange";
/** The milliseconds between two reports of progress. */
const REPORTING = 100;

let engine: Instance;
let folder: Folder;
let canHearStop = false;
/** The work on the present request. */
let job = { signal: "", reported: 0, isStopped: false, complaints: "" };

function tell(message: FromWorker): void {
  postMessage(message);
}

/**
 * A busy worker gets no messages, and shared memory needs special headers. But it can ask whether the URL of a blob
 * still stands, which involves no network.
 */
function stands(signal: string): boolean {
  try {
    const probe = new XMLHttpRequest();
    probe.open("GET", signal, false);
    probe.send();
    return probe.status === 200;
  } catch {
    return false;
  }
}

function report(text: string): void {
  if (job.isStopped || performance.now() - job.reported < REPORTING) return;
  job.reported = performance.now();
  tell({ kind: "progress", text });
  job.isStopped = canHearStop && !stands(job.signal);
  if (job.isStopped) engine.FS.writeFile(`${EXCHANGE}/stop`, new Uint8Array());
}

async function start(module: WebAssembly.Module, signal: string): Promise<void> {
  canHearStop = stands(signal);
  engine = await new Promise((resolve, reject) => {
    instantiate({
      instantiateWasm(imports, receive) {
        WebAssembly.instantiate(module, imports).then(receive, reject);
        return {};
      },
      print: report,
      printErr: (line) => (job.complaints += `${line}\n`),
      // What emscripten throws next would unwind through code that cannot take it, and hide the cause.
      onAbort: crash,
      noInitialRun: true,
    }).then(resolve, reject);
  });
  engine.FS.mkdir(EXCHANGE);
  folder = new Folder(engine.FS);
}

/** Half of a surrogate pair is no text for Rust. */
function wellFormed(_: string, value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed() : value;
}

function serve(request: Request, signal: string): void {
  job = { signal, reported: performance.now(), isStopped: false, complaints: "" };
  engine.FS.writeFile(`${EXCHANGE}/request`, new TextEncoder().encode(JSON.stringify(request, wellFormed)));
  engine._serve();
  if (job.isStopped) engine.FS.unlink(`${EXCHANGE}/stop`);
  const response = JSON.parse(new TextDecoder().decode(engine.FS.readFile(`${EXCHANGE}/response`))) as Response;
  tell({ kind: "response", response, written: folder.written() });
}

/** By the words of Rust, C++ and the browsers. Some browsers throw a full stack into Rust, as a foreign exception. */
function causeOf(detail: string): Cause {
  if (/memory allocation|allocation failed|out of memory|bad_alloc|capacity overflow/i.test(detail)) return "memory";
  return /call stack|too much recursion|stack overflow|foreign exception/i.test(detail) ? "stack" : "fault";
}

/** The page ends the worker when it hears of this. */
function crash(error: unknown): void {
  const detail = `${job.complaints}${String(error)}`;
  tell({ kind: "crash", cause: causeOf(detail), detail });
}

async function handle(message: ToWorker): Promise<void> {
  try {
    if (message.kind === "start") await start(message.module, message.signal);
    else if (message.kind === "files") folder.fill(message.files);
    else serve(message.request, message.signal);
  } catch (error) {
    crash(error);
  }
}

let turn = Promise.resolve();
addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  turn = turn.then(() => handle(data));
});
