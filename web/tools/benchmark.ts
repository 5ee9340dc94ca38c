// Times the page beside the command on one thread. Its arguments are the folder of programs, and the runs of each.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { type Asker, askerAt, gzippedBytes, openSite, ROOT, type Site } from "./browser.ts";

interface Row {
  files: string[];
  /** A further program. */
  text: string;
  /** By default, the first world view. */
  question?: string;
}

const G94 = "#semantics g94.";
const TOURS = `town(1..9). 1 { next(X,Y) : town(Y) } 1 :- town(X). 1 { next(X,Y) : town(X) } 1 :- town(Y).
  reached(Y) :- next(1,Y). reached(Y) :- reached(X), next(X,Y). :- town(X), !reached(X).`;
const ROWS: Record<string, Row> = {
  "antibiotics, on its table": { files: ["models/antibiotics.wv"], text: "" },
  "muddy children": { files: ["models/muddy.wv"], text: "" },
  "sum and product": { files: ["models/sum-product.wv"], text: "" },
  "the robot on 6 × 6 cells": { files: ["models/robot.wv"], text: "#const n=6. [override] #const len=14. [override]" },
  "bt 100": { files: ["bomb/bt_base.lp", "bomb/bt.lp", "bomb/bomb_0100.lp"], text: G94 },
  "bmtc 100": { files: ["bomb/bt_base.lp", "bomb/bmtc.lp", "bomb/bomb_0100_02.lp"], text: G94 },
  "ring 8": { files: ["hard/ring.lp"], text: `${G94} #const n=8. [override] #const h=23. [override]` },
  "sorter 5/8": { files: ["hard/sorter.lp"], text: `${G94} #const w=5. [override] #const n=8. [override]` },
  "∃∀ 40-260": { files: ["hard/exists-forall-40-260.lp"], text: G94 },
  "all tours of 9 towns": { files: [], text: TOURS, question: ":share next(1,Y)" },
};

const [folder = "", runs = "3"] = process.argv.slice(2);
const median = (values: number[]): number => values.toSorted((left, right) => left - right)[values.length >> 1] ?? NaN;

async function firstAnswer({ browser, url }: Site): Promise<number> {
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForSelector("#views details");
  const milliseconds = await page.evaluate(() => performance.now());
  await page.close();
  return milliseconds / 1000;
}

/** All that the folders of some files hold, as these may name each other. */
function filesBeside(paths: string[]): Record<string, string> {
  const folders = new Set(paths.map((path) => resolve(ROOT, folder, dirname(path))));
  const all = Array.from(folders).flatMap((own) => readdirSync(own).map((name) => join(own, name)));
  return Object.fromEntries(all.map((path) => [basename(path), readFileSync(path, "utf8")]));
}

/** The seconds of the command and of the page, from the reading of the files to the answer. They take turns. */
async function times(ask: Asker, { files, text, question = ":views 1" }: Row): Promise<[number, number]> {
  const contents = { ...filesBeside(files), "row.wv": text };
  const input = `:load ${["row.wv", ...files.map((path) => basename(path))].join(" ")}\n${question}`;
  const scratch = mkdtempSync(join(tmpdir(), "worldviews-"));
  for (const [name, content] of Object.entries(contents)) writeFileSync(join(scratch, name), content);
  const native: number[] = [];
  const web: number[] = [];
  for (let run = 0; run < Number(runs); run += 1) {
    const start = performance.now();
    execFileSync(join(ROOT, "target/release/worldviews"), ["--threads", "1"], {
      cwd: scratch,
      input,
      stdio: "pipe",
      maxBuffer: 1 << 30,
    });
    native.push((performance.now() - start) / 1000);
    const [response] = await ask([{ kind: "enter", input }], contents);
    if (!response || response.errors.length > 0) throw new Error(`${input} fails: ${JSON.stringify(response?.errors)}`);
    if (response.html.includes("undecided")) throw new Error(`${input} is answered in part`);
    web.push(response.seconds);
  }
  rmSync(scratch, { recursive: true });
  return [median(native), median(web)];
}

const site = await openSite();
const bytes = gzippedBytes();
console.log(`gzipped: ${(bytes / 1e6).toFixed(2)} MB`);
const starts: number[] = [];
for (let run = 0; run < 10; run += 1) starts.push(await firstAnswer(site));
console.log(`first answer: ${median(starts).toFixed(2)} s, at worst ${Math.max(...starts).toFixed(2)} s\n`);
if (folder) {
  const ask = await askerAt(site);
  const ratios: number[] = [];
  console.log("| Work | Command | Page | Ratio |\n|---|--:|--:|--:|");
  for (const [name, row] of Object.entries(ROWS)) {
    const [native, web] = await times(ask, row);
    ratios.push(web / native);
    console.log(`| ${name} | ${native.toFixed(2)} | ${web.toFixed(2)} | ${(web / native).toFixed(1)} |`);
  }
  console.log(
    `\ngeometric mean: ${(ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)).toFixed(2)}`,
  );
}
await site.close();
