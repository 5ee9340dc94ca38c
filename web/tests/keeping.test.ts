// Files, links and reloads.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { ROOT } from "../tools/browser.ts";
import { scenario, type Visitor } from "./visitor.ts";

const PEOPLE = "name,age\nAnn,34\nBo,17\n";
const ADULTS = '#table "people.csv" : age(Name,Age).\nadult(X) :- age(X,A), A >= 18.';

async function linkOf(visitor: Visitor): Promise<string> {
  await visitor.page.getByRole("button", { name: "Link" }).click();
  return visitor.last.getByRole("textbox", { name: "Link" }).inputValue();
}

const packed = (content: unknown): string => `#work=${deflateSync(JSON.stringify(content)).toString("base64url")}`;

scenario("a file of the command's opens, and is saved as it was", async (visitor) => {
  const original = readFileSync(join(ROOT, "sessions/diagnosis.ron"), "utf8");
  await visitor.choose("Open", "New");
  await visitor.last.getByText("The program is empty").waitFor();
  await visitor.open({ "my work.ron": original });
  assert.match(await visitor.last.innerText(), /opened my work\.ron/);
  assert.equal(await visitor.save("Knowledge base"), original);
});

scenario("a saved file opens in another browser, with its table", async (visitor, another) => {
  await visitor.open({ "adults.wv": ADULTS, "people.csv": PEOPLE });
  assert.equal(await visitor.save("Program"), `${ADULTS}\n`);
  const other = await another();
  await other.visit();
  await other.open({ "saved.ron": await visitor.save("Knowledge base") });
  assert.match(await other.enter("?- adult(X)"), /1 answer: X = "Ann"/);
  assert.equal(await other.save("Last answer"), "X,all\nAnn,true\n");

  await other.open({ "people.csv": `${PEOPLE}Cy,40\n` });
  assert.match(await other.last.innerText(), /1 row added/);
});

scenario("a table alone is offered a statement, and a wrong program goes into the editor", async (visitor) => {
  await visitor.open({ "people.csv": Buffer.from("name;age\r\nZoë;34\r\n", "latin1") });
  assert.match(await visitor.text("#prompt"), /^#table "people\.csv" : /);
  await visitor.page.keyboard.press("Enter");
  await visitor.last.getByText("1 row").waitFor();
  assert.match(await visitor.last.innerText(), /"Zoë"/);

  await visitor.open({ "wrong.lp": "a :- not b.\nc :- ,." });
  await visitor.page.locator("#problems .error").waitFor();
  assert.equal(await visitor.program(), "#notation asp. a :- not b.\nc :- ,.");
  await visitor.open({ "cut.ron": "(format: 1, rules: [" });
  assert.match(await visitor.last.innerText(), /cut short or damaged/);
});

scenario("a link brings the program, its settings, its table and what it includes", async (visitor, another) => {
  const program = `#semantics g94.\n#include "part.wv".\n\n${ADULTS}\n#const n=1.`;
  await visitor.open({ "people.csv": PEOPLE, "part.wv": "limit(n).", "main.wv": program });
  await visitor.enter(":const n=2");
  await visitor.write(program);
  const other = await another();
  await other.visit(await linkOf(visitor));
  assert.equal(await other.program(), program);
  assert.match(await other.text("#views"), /under g94[^]*adult\("Ann"\)[^]*limit\(2\)/);
  assert.equal(other.page.url(), other.url);
});

scenario("what a link brings is text, and it leaves the earlier work", async (visitor) => {
  await visitor.write("mine.");
  const markup = "<img src=x onerror=alert(1)><b id=brought>";
  const program = `% ${markup}\np("${markup}") :- M p("${markup}").  n(1+1).\n#describe p(X) "${markup} {X}".\n?- p(X)`;
  await visitor.page.goto(`${visitor.url}#program=${encodeURIComponent(program).replace("%2B", "+")}`);
  await visitor.page.locator('#views [data-atom="n(2)"]').waitFor();
  assert.equal(await visitor.program(), program);
  for (const input of [`:why p("${markup}")`, ":step", ":share p(X)", markup]) {
    assert.ok((await visitor.enter(input.startsWith(":") ? input : `${input}.`)).includes(markup), input);
  }
  await visitor.page.locator("nav summary", { hasText: "Open" }).click();
  assert.equal(await visitor.page.locator("img[src=x], #brought").count(), 0);
  await visitor.page.getByRole("button", { name: "mine." }).click();
  await visitor.page.locator("#views [data-atom=mine]").waitFor();
});

scenario("a bad link says so, and costs nothing", async (visitor) => {
  await visitor.write("mine.");
  const work = { format: 1, ron: null, text: "a.", files: [] };
  for (const [fragment, message] of [
    [packed(work).slice(0, -9), "cut short or damaged"],
    [packed({ ...work, format: 2 }), "newer version"],
    [packed({ ...work, files: [["../exchange/request", ""]] }), "it is damaged"],
    [packed({ ...work, ron: "(format: 1" }), "This cannot be opened"],
    [packed({ ...work, text: " ".repeat(70 << 20) }), "more than 64 MB"],
  ] as const) {
    await visitor.page.goto(visitor.url + fragment);
    await visitor.last.getByText(message).waitFor();
    assert.match(await visitor.enter("?- mine"), /yes/);
  }
});

scenario("rules, numbers, files, the history and a draft survive a reload", async (visitor) => {
  await visitor.open({ "adults.wv": ADULTS, "people.csv": PEOPLE });
  await visitor.enter("gone.");
  await visitor.enter(":retract r3");
  await visitor.enter("kept.");
  await visitor.settle();
  await visitor.page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+End");
  await visitor.page.keyboard.insertText("half :- ");
  await visitor.reload();
  assert.equal(await visitor.program(), `${ADULTS}\nkept.\nhalf :-`);
  await visitor.page.keyboard.press("ArrowUp");
  assert.equal(await visitor.text("#prompt .cm-content"), "kept.");
  await visitor.page.keyboard.press("ArrowDown");
  assert.match(await visitor.enter(":list"), /r4 {2}kept\./);
  assert.match(await visitor.enter(":reload"), /reloaded 1 file/);
});

scenario("two tabs keep their own work", async (visitor) => {
  await visitor.write("first.");
  const tab = await visitor.page.context().newPage();
  await tab.goto(visitor.url);
  await tab.locator("#views [data-atom=first]").waitFor();
  await tab.keyboard.type("second.\n");
  await tab.locator("#views [data-atom=second]").waitFor();
  await visitor.reload();
  assert.equal(await visitor.program(), "first.");
});

scenario("a single rule that a load replaces is kept as earlier work", async (visitor) => {
  await visitor.write("mine.");
  await visitor.enter(":load murphy");
  await visitor.settle();
  await visitor.reload();
  await visitor.choose("Open", "mine.");
  await visitor.page.locator("#views [data-atom=mine]").waitFor();
});
