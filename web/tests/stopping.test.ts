// Work that would not end, or that the browser has no room for.

import assert from "node:assert/strict";
import { scenario, type Visitor } from "./visitor.ts";

/** No solver proves in good time that 15 pigeons need more than 14 holes. The odd gaps hide their symmetry. */
const PIGEONS = `{ try }.
1 { in(P,H) : H = 1..14, (P * H) \\ 29 != 1 } 1 :- P = 1..15, try.
:- in(P,H), in(Q,H), P < Q.`;
/** The same with a positive loop, which gives it to clingo's solver. */
const LOOPED = `${PIGEONS}\nnear(H) :- in(1,H).\nnear(H) :- near(G), in(G,H).\n:- try, !near(_).`;

async function stop(visitor: Visitor, input: string): Promise<void> {
  await visitor.submit(input);
  await visitor.page.locator("#stop").click();
  await visitor.page.waitForSelector('body[data-busy="false"]');
}

for (const [solver, program] of Object.entries({ "the SAT solver": PIGEONS, "clingo's solver": LOOPED })) {
  scenario(`Stop ends a search of ${solver}, and :undo still works`, async (visitor) => {
    await visitor.write("mine.");
    await visitor.enter(program);
    await stop(visitor, "?- M try");
    assert.match(await visitor.last.innerText(), /interrupted; the knowledge base is intact/);
    assert.match(await visitor.enter(":undo"), /undid the addition/);
    await visitor.page.locator("#views [data-atom=mine]").waitFor();
  });
}

scenario("Stop restarts an engine that does not hear it", async (visitor) => {
  // The worker asks by this means whether it is to stop.
  await visitor.page.addInitScript("URL.revokeObjectURL = () => {}");
  await visitor.reload();
  await visitor.write("% Mine.\nmine.");
  await visitor.page.context().setOffline(true);
  await stop(visitor, `lost.\n${PIGEONS}\n?- M try`);
  assert.match(
    await visitor.last.innerText(),
    /^Stopped\. The engine was restarted, with the knowledge base as it was/,
  );
  assert.match(await visitor.enter(":list"), /^\s*r\d+ {2}mine\.\s*$/);
  assert.equal(await visitor.program(), "% Mine.\nmine.");
});

scenario("world views that take long pause, and let the prompt go first", async (visitor) => {
  await visitor.enter(`:clear\n${PIGEONS}\n:- !try.`);
  assert.match(await visitor.enter(":semantics"), /se16/);
  await visitor.page.getByRole("button", { name: "Search on" }).click();
  await visitor.page.locator("#views-footer").getByRole("button", { name: "Stop" }).click();
  assert.match(await visitor.text("#views-footer"), /The search was stopped/);
});

scenario("an overflow of the stack restarts the engine", async (visitor) => {
  await visitor.write("n(0).\nn(X+1) :- n(X), X < 30000.");
  await visitor.submit(":why n(30000)");
  await visitor.last.getByText("The browser's stack is too small").waitFor();
  assert.match(await visitor.enter("?- n(30000)"), /yes/);
});

scenario("a lack of memory restarts the engine", async (visitor) => {
  await visitor.write("mine.");
  await visitor.submit(`big(${"X,".repeat(2000)}X) :- X = 1..5000000.\n?- big(1)`);
  await visitor.last.getByText("The browser has no more memory").waitFor({ timeout: 90_000 });
  assert.match(await visitor.enter(":list"), /^\s*r\d+ {2}mine\.\s*$/);
});
