// The transcripts of the manual, which the tests of the command hold to be real.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../tools/browser.ts";

export interface Turn {
  input: string;
  lines: string[];
}

/** The words of a text, without the lines of a tree and the bars of shares. */
export const words = (text: string): string =>
  text
    .replace(/[│├└─█-▏]/g, "")
    .replace(/\s+/g, " ")
    .trim();

/** The sessions of a page. A `prolog` block starts a new one, and is its first input. */
export function sessionsIn(page: string): Turn[][] {
  const sessions: Turn[][] = [[]];
  for (const [, kind, block = ""] of readFileSync(join(ROOT, page), "utf8").matchAll(
    /^```(console|prolog)\n(.*?)^```/gms,
  )) {
    if (kind === "prolog") sessions.push([{ input: block, lines: [] }]);
    if (kind === "prolog" || block.startsWith("$ ")) continue;
    for (const turn of block.replaceAll("\n… ", "\r").split(/^> /m).slice(1)) {
      const [input = "", ...lines] = turn.trimEnd().split("\n");
      sessions.at(-1)?.push({ input: input.replaceAll("\r", "\n"), lines });
    }
  }
  return sessions;
}
