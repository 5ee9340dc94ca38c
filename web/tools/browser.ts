// Serves target/web as the plainest file host would, and opens it in headless Chromium.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type Browser, chromium, type Page } from "playwright-core";
import type { FromWorker, Request, Response, ToWorker } from "../src/protocol.ts";

export const ROOT = join(import.meta.dirname, "../..");
export const FOLDER = join(ROOT, "target/web");
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

export function gzippedBytes(): number {
  return readdirSync(FOLDER).reduce((sum, name) => sum + gzipSync(readFileSync(join(FOLDER, name))).length, 0);
}

export interface Site {
  url: string;
  browser: Browser;
  close(): Promise<void>;
}

export async function openSite(): Promise<Site> {
  const server = createServer((request, response) => {
    const name = request.url?.endsWith("/") ? "index.html" : basename(request.url ?? "");
    readFile(join(FOLDER, name)).then(
      (content) =>
        response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(content),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: QUIET });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/some/folder/`,
    browser,
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** Has an engine of its own answer some requests, and gives each response with its seconds. */
export type Asker = (
  requests: Request[],
  files?: Record<string, string>,
) => Promise<(Response & { seconds: number })[]>;

declare global {
  /** What the page started its worker with. */
  var started: { script: string | URL; message: ToWorker } | undefined;
}

function watchWorkers(): void {
  globalThis.Worker = class extends Worker {
    constructor(private readonly script: string | URL) {
      super(script);
    }

    override postMessage(message: ToWorker): void {
      globalThis.started ??= { script: this.script, message };
      super.postMessage(message);
    }
  };
}

async function ask([requests, files]: [Request[], Record<string, string>]): Promise<
  (Response & { seconds: number })[]
> {
  if (started?.message.kind !== "start") throw new Error("the page has started no worker");
  const { signal } = started.message;
  const worker = new Worker(started.script);
  const contents = new Map(Object.entries(files).map(([name, text]) => [name, new TextEncoder().encode(text)]));
  worker.postMessage(started.message);
  worker.postMessage({ kind: "files", files: contents } satisfies ToWorker);
  const responses = [];
  for (const request of requests) {
    const start = performance.now();
    const response = await new Promise<Response>((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if (data.kind === "response") resolve(data.response);
        if (data.kind === "crash") reject(new Error(`${data.detail} at ${JSON.stringify(request).slice(0, 500)}`));
      };
      worker.postMessage({ kind: "request", request, signal } satisfies ToWorker);
    });
    responses.push({ ...response, seconds: (performance.now() - start) / 1000 });
  }
  worker.terminate();
  return responses;
}

/** Functions reach the browser as text, in which tsx has left calls of this helper. */
export async function prepare(page: Page): Promise<Page> {
  await page.addInitScript("globalThis.__name = (named) => named");
  return page;
}

/** Speaks to the very worker that the page ships, without the page in between. */
export async function askerAt({ browser, url }: Site): Promise<Asker> {
  const page = await prepare(await browser.newPage());
  await page.addInitScript(watchWorkers);
  await page.goto(url);
  await page.waitForSelector("#views details");
  return (requests, files = {}) => page.evaluate(ask, [requests, files] as [Request[], Record<string, string>]);
}
