// The conformance cases, on the engine that the page ships. CASES names their folder.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Request } from "../src/protocol.ts";
import { askerAt, openSite } from "../tools/browser.ts";

interface Case {
  name: string;
  program: string;
  notation: string;
  semantics: string;
  base: string;
  world_views: string[][][];
}

function casesIn(folder: string): Case[] {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".jsonl"));
  const lines = files.flatMap((name) => readFileSync(join(folder, name), "utf8").split("\n"));
  return lines.filter(Boolean).map((line) => JSON.parse(line) as Case);
}

function requests({ program, notation, semantics, base }: Case): Request[] {
  const text = `#notation ${notation}. #semantics ${semantics}. #base ${base}.\n${program}`;
  return [{ kind: "resume", ron: null, text: "" }, { kind: "edit", text }, { kind: "list" }];
}

const asSets = (views: string[][][]): string[] =>
  views.map((sets) => JSON.stringify(sets.map((set) => JSON.stringify(set.toSorted())).sort())).sort();

const folder = process.env.CASES ?? "";
void test(
  "the conformance cases have their world views",
  { skip: folder === "" && "CASES names no folder" },
  async (context) => {
    const site = await openSite();
    context.after(() => site.close());
    const cases = casesIn(folder);
    const responses = await (await askerAt(site))(cases.flatMap(requests));
    assert.ok(cases.length > 0);
    for (const [index, { name, world_views: expected }] of cases.entries()) {
      const own = responses.slice(3 * index, 3 * index + 3);
      const views = own.flatMap((response) => response.views);
      assert.deepEqual(
        own.flatMap(({ errors }) => errors),
        [],
        name,
      );
      assert.deepEqual(asSets(views.map(({ answerSets }) => answerSets)), asSets(expected), name);
      for (const { known, possible, answerSets } of views) {
        const atoms = Array.from(new Set(answerSets.flat())).sort();
        const isKnown = (atom: string): boolean => answerSets.every((set) => set.includes(atom));
        assert.deepEqual(
          [known.toSorted(), possible.toSorted()],
          [atoms.filter(isKnown), atoms.filter((atom) => !isKnown(atom))],
          name,
        );
      }
    }
    context.diagnostic(`${cases.length} cases`);
  },
);
