// The editor, the prompt and the replies, as a user meets them.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { FOLDER, gzippedBytes, ROOT } from "../tools/browser.ts";
import { sessionsIn, words } from "./manual.ts";
import { scenario } from "./visitor.ts";

scenario("the tutorial reads as it does at a terminal", async (visitor) => {
  await visitor.choose("Open", "New");
  await visitor.settle();
  const turns = sessionsIn("docs/tutorial.md").flat();
  assert.ok(turns.length > 20);
  for (const { input, lines } of turns) {
    const shown = words(await visitor.enter(input));
    for (const line of lines) assert.ok(shown.includes(words(line)), `${input} lacks “${line}” in “${shown}”`);
  }
  assert.equal(await visitor.program(), "p :- M q, !q.\nq :- M p, !p.");
});

scenario("an edit on either side shows on the other, and in the world views", async (visitor) => {
  await visitor.write("% Two ways.\np | q.\n\nr :- not p.");
  assert.match(await visitor.text("#views"), /known\s+r\s+possible\s+p, q/);
  assert.match(await visitor.enter(":list"), /r\d+ {2}p \| q\.\s+r\d+ {2}r :- not p\./);
  await visitor.enter(":- q.");
  await visitor.settle();
  assert.equal(await visitor.program(), "% Two ways.\np | q.\n\nr :- not p.\n:- q.");
  assert.match(await visitor.text("#views"), /known\s+p\s/);

  // Typing alone is enough, after a pause.
  await visitor.page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+End");
  await visitor.page.keyboard.type("\ns :- p.");
  await visitor.page.locator("#views [data-atom=s]").waitFor();
  assert.match(await visitor.last.innerText(), /1 rule added[^]*now known: s/);
  assert.match(await visitor.enter(":stats"), /grounded 1 rule instance,/);
});

scenario("errors stand in their places, and a draft survives a change at the prompt", async (visitor) => {
  await visitor.write("a.");
  await visitor.write('a.\nb("😀") :- a(.\nc.');
  assert.match(await visitor.text("#problems"), /^line 2 error: /);
  assert.equal(
    await visitor.page
      .locator("#editor .cm-line", { has: visitor.page.locator(".cm-lintRange-error, .cm-lintPoint") })
      .innerText(),
    'b("😀") :- a(.',
  );
  await visitor.enter(":semantics g94");
  await visitor.settle();
  assert.equal(await visitor.program(), '#semantics g94.\na.\nb("😀") :- a(.\nc.');
  assert.match(await visitor.text("#problems"), /^line 3 error: /);

  await visitor.write('name("😀"). colour(red).  ok :- color(red).');
  assert.equal(await visitor.text("#editor .cm-lintRange-warning"), "color(red)");
});

scenario("a click on an atom asks why, in its world view, and the tree folds", async (visitor) => {
  await visitor.write("p | q.\np :- not q.\nq :- not p.");
  await visitor.page
    .locator("#views details", { hasText: "World view #2" })
    .locator("p", { hasText: "known" })
    .locator("[data-atom]")
    .click();
  await visitor.settle();
  assert.match(await visitor.last.innerText(), /q is known in world view #2[^]*q :- not p\./);
  await visitor.last.locator("[data-rule]").first().click();
  assert.equal(await visitor.page.evaluate(() => getSelection()?.toString()), "q :- not p.");
  await visitor.last
    .locator("summary")
    .first()
    .click({ position: { x: 4, y: 8 } });
  assert.doesNotMatch(await visitor.last.innerText(), /q :- not p\./);
});

scenario("a walk has pages, marks the rules that the reduct changes, and draws the guesses", async (visitor) => {
  await visitor.write("p :- M q, !q.\nq :- M p, !p.\nr :- p.");
  await visitor.enter(":step");
  const marked = async (): Promise<string> =>
    (await visitor.page.locator("#editor .rewritten").allTextContents()).join("");
  assert.match(await visitor.last.innerText(), /Step 1 of 6(?![^]*Step 2)/);
  await visitor.last.getByRole("button", { name: "Next" }).click();
  await visitor.submit("");
  assert.match(await visitor.last.innerText(), /Step 3 of 6/);
  assert.equal(await marked(), "p :- M q, !q.q :- M p, !p.");
  await visitor.last.getByRole("button", { name: "Back" }).click();
  assert.equal(await marked(), "");

  assert.equal(await visitor.last.locator(".wv-winner").getAttribute("data-guess"), "{M p, M q}");
  await visitor.last.locator(".wv-candidate").click();
  await visitor.settle();
  assert.match(await visitor.last.innerText(), /Why the guess \{\} gives no world view/);
});

scenario("the inputs that an example suggests run on a click", async (visitor) => {
  await visitor.page.getByRole("button", { name: "?- K interview(X)" }).click();
  await visitor.last.getByText("1 answer: X = mike").waitFor();
  assert.equal(await visitor.last.locator("[data-atom=mike]").count(), 0);
});

scenario("clingo's own grounder confirms a world view", async (visitor) => {
  assert.match(await visitor.enter(":verify"), /clingo confirms world view #1/);
});

scenario("shares have bars", async (visitor) => {
  await visitor.write("0.25::rain.  0.5::wind.  w(r) :- rain.  w(w) :- wind.");
  await visitor.enter(":share w(X)");
  const shares = await visitor.last
    .locator("meter")
    .evaluateAll((bars: HTMLMeterElement[]) => bars.map(({ value, max }) => value / max));
  assert.deepEqual(shares, [0.5, 0.25]);
});

scenario("the keyboard completes, recalls, goes on over lines, and reaches atoms and menus", async (visitor) => {
  const { keyboard } = visitor.page;
  const line = (): Promise<string> => visitor.text("#prompt .cm-content");
  await keyboard.type("?- K inte");
  await visitor.page.getByRole("option", { name: "interview" }).waitFor();
  await keyboard.press("Tab");
  await keyboard.type("(mike)\n");
  await visitor.last.getByText("yes").waitFor();
  await keyboard.type("new :-\n  student(tom).\n");
  await visitor.page.locator("#views [data-atom=new]").first().waitFor();
  for (let presses = 0; presses < 3; presses += 1) await keyboard.press("ArrowUp");
  assert.equal(await line(), "?- K interview(mike)");

  await keyboard.press("Shift+Tab");
  await keyboard.press("Enter");
  await visitor.last.getByText("is known in world view").waitFor();
  assert.match(await visitor.last.innerText(), /^:why new/);

  await visitor.page.locator("nav summary").first().press("Enter");
  await visitor.page.getByRole("button", { name: "innocence" }).first().waitFor();
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await keyboard.press(key);
  await visitor.page.getByText("opened innocence").waitFor();
});

scenario("every example opens without a problem, and those of the papers answer as the papers do", async (visitor) => {
  await visitor.page.locator("nav summary").first().click();
  await visitor.page.locator("#examples button").first().waitFor();
  const titles = await visitor.page.locator("#examples button span").allInnerTexts();
  await visitor.page.keyboard.press("Escape");
  const papers = readdirSync(join(ROOT, "web/examples")).length;
  assert.equal(titles.length, readdirSync(join(ROOT, "sessions")).length + papers);
  for (const [index, title] of titles.entries()) {
    await visitor.choose("Examples", new RegExp(`^${title}`));
    await visitor.settle();
    assert.equal(await visitor.text("#problems"), "", title);
    assert.match(await visitor.text("#views"), /World view #1/, title);
    if (index < titles.length - papers) continue;
    assert.equal(await visitor.last.locator(".wv-yes").count(), /M-cycle|through K/.test(title) ? 0 : 1, title);
  }
});

scenario(
  "a phone shows the world views, and the program or the prompt",
  async (visitor) => {
    const shown = (): Promise<boolean[]> =>
      Promise.all(["#views", "#editor", "#prompt"].map((id) => visitor.page.locator(id).isVisible()));
    assert.deepEqual(await shown(), [true, false, true]);
    await visitor.page.getByRole("button", { name: "Program" }).tap();
    assert.deepEqual(await shown(), [true, true, false]);
    await visitor.page.locator("#views [data-atom]").first().tap();
    await visitor.enter(":step");
    assert.deepEqual(await shown(), [true, false, true]);
    assert.equal(await visitor.page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true, colorScheme: "dark" },
);

scenario("the folder is small, and has the licences", async (visitor) => {
  const bytes = gzippedBytes();
  assert.ok(bytes <= 4_000_000, `${bytes} bytes`);
  const licences = readFileSync(
    join(FOLDER, (await visitor.page.getByRole("link", { name: "Licences" }).getAttribute("href")) ?? ""),
    "utf8",
  );
  for (const name of [
    "@codemirror/view",
    "@lezer/common",
    "style-mod",
    "clingo-sys",
    "cadical",
    "emscripten",
    "musl",
  ]) {
    assert.ok(licences.includes(name), name);
  }
});
