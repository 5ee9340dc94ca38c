// The worker as the page sees it: requests go in, and responses or a crash come out.

import type { Cause, Files, FromWorker, Request, Response, ToWorker } from "../protocol.ts";

export class Crash extends Error {
  constructor(
    override readonly cause: Cause,
    detail = "",
  ) {
    super(detail);
  }
}

export interface Result extends Response {
  written: Files;
}

export interface Attention {
  /** Asks the engine to stop by itself, which keeps what it has found. It may take a while to notice. */
  signal?: AbortSignal;
  onProgress?: (text: string) => void;
}

interface Pending extends Attention {
  resolve(result: Result): void;
  reject(crash: Crash): void;
}

const script = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
const standingSignal = newSignal();

function newSignal(): string {
  return URL.createObjectURL(new Blob(["."], { type: "text/plain" }));
}

export async function compileEngine(): Promise<WebAssembly.Module> {
  const response = await fetch(ENGINE_URL);
  if (!response.ok) throw new Error(`${ENGINE_URL} could not be fetched (${response.status})`);
  // Compiling a stream would need the host to know the type of the file.
  return WebAssembly.compile(await response.arrayBuffer());
}

/** One run of the engine. After a crash it refuses all requests. */
export class Engine {
  private readonly worker = new Worker(script);
  private readonly pending: Pending[] = [];
  private crash: Crash | undefined;

  constructor(module: WebAssembly.Module) {
    this.worker.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => {
      if (this.crash) return;
      if (data.kind === "progress") this.pending[0]?.onProgress?.(data.text);
      else if (data.kind === "response") this.pending.shift()?.resolve({ ...data.response, written: data.written });
      else this.end(new Crash(data.cause, data.detail));
    });
    this.worker.addEventListener("error", (event) => {
      this.end(new Crash("fault", event.message));
    });
    this.post({ kind: "start", module, signal: standingSignal });
  }

  setFiles(files: Files): void {
    this.post({ kind: "files", files });
  }

  async send(request: Request, attention: Attention = {}): Promise<Result> {
    if (this.crash) throw this.crash;
    const signal = newSignal();
    const revoke = (): void => {
      URL.revokeObjectURL(signal);
    };
    if (attention.signal?.aborted) revoke();
    attention.signal?.addEventListener("abort", revoke);
    this.post({ kind: "request", request, signal });
    return new Promise<Result>((resolve, reject) => this.pending.push({ ...attention, resolve, reject })).finally(
      revoke,
    );
  }

  /** Ends the worker at once. */
  end(crash: Crash): void {
    this.crash ??= crash;
    this.worker.terminate();
    for (const request of this.pending.splice(0)) request.reject(crash);
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }
}
