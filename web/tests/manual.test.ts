// The manual's transcripts on the engine that the page ships, where words have 32 bits and there are no threads.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { askerAt, openSite, ROOT } from "../tools/browser.ts";
import { sessionsIn, words } from "./manual.ts";

const ENTITIES: Record<string, string> = { "&quot;": '"', "&lt;": "<", "&gt;": ">", "&amp;": "&" };

const textOf = (html: string): string =>
  words(html.replace(/<[^>]*>/g, "").replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity));

void test("each line of the manual is in the replies", async (context) => {
  const site = await openSite();
  context.after(() => site.close());
  const ask = await askerAt(site);
  // That page shows how a terminal folds a tree.
  const pages = readdirSync(join(ROOT, "docs")).filter((name) => name !== "explanations.md");
  let checked = 0;
  for (const turns of pages.flatMap((name) => sessionsIn(`docs/${name}`))) {
    const responses = await ask(turns.map(({ input }) => ({ kind: "enter", input })));
    for (const [index, { input, lines }] of turns.entries()) {
      const shown = textOf(responses[index]?.html ?? "");
      for (const line of lines) assert.ok(shown.includes(words(line)), `${input} lacks “${line}”`);
      checked += lines.length;
    }
  }
  assert.ok(checked > 400, `${checked} lines`);
});
