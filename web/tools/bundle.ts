// Writes the page to target/web, around the engine that `engine` has compiled.

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions } from "esbuild";

const WEB = join(import.meta.dirname, "..");
const PAGE = join(WEB, "../target/web");
const BUILT = join(WEB, "../target/web-build");

const read = (...path: string[]): string => readFileSync(join(...path), "utf8");
/** The folders of the npm packages that have gone into the page. */
const packages = new Set<string>();

async function bundled(entry: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles, metafile } = await build({
    ...options,
    absWorkingDir: WEB,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: ["chrome116", "firefox124", "safari17.4"],
    legalComments: "none",
    metafile: true,
    write: false,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) packages.add(join(WEB, folder));
  }
  return outputFiles.map(({ text }) => text).join("");
}

/** The name has a hash of the content, so that no cache mixes two versions of the page. */
function publish(name: string, content: string | Buffer): string {
  const hashed = name.replace(".", `-${createHash("sha256").update(content).digest("hex").slice(0, 10)}.`);
  writeFileSync(join(PAGE, hashed), content);
  return hashed;
}

/** The first line of each is `% PAPER: TITLE.` */
function paperExamples(): { paper: string; title: string; text: string }[] {
  const names = readdirSync(join(WEB, "examples")).sort();
  return names.map((name) => {
    const text = read(WEB, "examples", name);
    const [, paper, title] = /^% (.+?): (.+)\.$/m.exec(text) ?? [];
    if (paper === undefined || title === undefined) throw new Error(`examples/${name} has no title`);
    return { paper, title, text };
  });
}

function licences(): string {
  const rule = "=".repeat(80);
  const part = (title: string, text: string): string => `${rule}\n${title}\n${rule}\n\n${text.trim()}\n`;
  const ofPackages = Array.from(packages)
    .sort()
    .map((folder) => {
      const { name, version } = JSON.parse(read(folder, "package.json")) as { name: string; version: string };
      return part(`${name} ${version}`, read(folder, "LICENSE"));
    });
  const ofEngine = [
    part("emscripten, with its C and C++ libraries", read(BUILT, "emscripten.txt")),
    part("The engine", read(BUILT, "crates.txt")),
  ];
  return [part("worldviews", read(WEB, "../LICENSE")), ...ofPackages, ...ofEngine].join("\n");
}

rmSync(PAGE, { recursive: true, force: true });
mkdirSync(PAGE, { recursive: true });
const engine = publish("engine.wasm", readFileSync(join(BUILT, "engine.wasm")));
const worker = await bundled("src/worker/worker.ts", { alias: { engine: join(BUILT, "engine.js") } });
const constants = { WORKER_SOURCE: worker, ENGINE_URL: engine, PAPER_EXAMPLES: paperExamples() };
const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
const names = {
  engine,
  script: publish("page.js", await bundled("src/main.ts", { define })),
  style: publish("page.css", await bundled("src/style.css")),
};
const page = read(WEB, "src/index.html").replace(
  /\{(engine|script|style)\}/g,
  (_, key: keyof typeof names) => names[key],
);
writeFileSync(join(PAGE, "index.html"), page);
// A mark at its start tells the encoding, which a host may not.
writeFileSync(join(PAGE, "licences.txt"), `\uFEFF${licences()}`);
