// Work in the fragment of a link, which a browser sends to no server. `docs/browser.md` describes the format.

import type { Files } from "../protocol.ts";
import { type Work, workOf } from "./work.ts";

const FORMAT = 1;
/** What a link may unpack to. */
const MOST_MEGABYTES = 64;

interface Packed {
  format: number;
  ron: string | null;
  text: string;
  /** The name and the content, in base 64, of each file that is included. */
  files: [string, string][];
}

function toBase64(bytes: Uint8Array): string {
  const digits = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64(digits: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(digits.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
}

function included(text: string, files: Files, found: Files = new Map()): Files {
  for (const [, name = ""] of text.matchAll(/#include\s*"([^"]*)"/g)) {
    const bytes = files.get(name);
    if (bytes && !found.has(name)) included(new TextDecoder().decode(bytes), files, found.set(name, bytes));
  }
  return found;
}

export async function fragmentOf({ ron, text, draft, files }: Work): Promise<string> {
  const needed = Array.from(included(draft ?? text, files), ([name, bytes]): [string, string] => [
    name,
    toBase64(bytes),
  ]);
  const packed: Packed = { format: FORMAT, ron, text: draft ?? text, files: needed };
  const stream = new Blob([JSON.stringify(packed)]).stream().pipeThrough(new CompressionStream("deflate"));
  return `#work=${toBase64(new Uint8Array(await new Response(stream).arrayBuffer()))}`;
}

async function inflated(digits: string): Promise<unknown> {
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_MEGABYTES << 20) throw new RangeError();
      controller.enqueue(chunk);
    },
  });
  try {
    const stream = new Blob([fromBase64(digits)]).stream().pipeThrough(new DecompressionStream("deflate"));
    return await new Response(stream.pipeThrough(bounded)).json();
  } catch {
    throw new Error(
      size > MOST_MEGABYTES << 20 ? `it holds more than ${MOST_MEGABYTES} MB` : "it is cut short or damaged",
    );
  }
}

function isFile(file: unknown): file is [string, string] {
  return (
    Array.isArray(file) &&
    typeof file[1] === "string" &&
    /^[\w-]*$/.test(file[1]) &&
    typeof file[0] === "string" &&
    /^(?!\.\.?$)[^/\0]+$/.test(file[0])
  );
}

/** The work that a fragment holds, if it is one of ours. Its text is a draft, so that the rules become what it shows. */
export async function workIn(fragment: string): Promise<Work | undefined> {
  const [, kind, content = ""] = /^#(work|program)=(.*)$/s.exec(fragment) ?? [];
  if (kind === undefined) return undefined;
  if (kind === "program")
    return workOf(new URLSearchParams(`text=${content.replace(/[+&]/g, encodeURIComponent)}`).get("text") ?? "");
  const { format, ron, text, files } = ((await inflated(content)) ?? {}) as Record<keyof Packed, unknown>;
  if (typeof format === "number" && format > FORMAT) throw new Error("it was made by a newer version of this page");
  if (
    typeof text !== "string" ||
    (ron !== null && typeof ron !== "string") ||
    !Array.isArray(files) ||
    !files.every(isFile)
  ) {
    throw new Error("it is damaged");
  }
  return { ron, text: "", draft: text, files: new Map(files.map(([name, digits]) => [name, fromBase64(digits)])) };
}
