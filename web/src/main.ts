// Starts the page, and connects the user's actions to the workbench.

import { Prompt } from "./dialogue/prompt.ts";
import { type Actions, listen } from "./dialogue/replies.ts";
import { byId, element } from "./dom.ts";
import { compileEngine } from "./engine/engine.ts";
import { openFiles } from "./files.ts";
import { workIn } from "./keeping/link.ts";
import { type Work, workOf } from "./keeping/work.ts";
import { addMenus, openExample } from "./menus.ts";
import { Workbench } from "./workbench.ts";

const FROM_LINK = "This program came with the link.";

/** On a narrow screen, one of the two is in sight. */
function showPane(pane: "program" | "prompt"): void {
  document.body.dataset.pane = pane;
  for (const own of ["program", "prompt"]) byId(`show-${own}`).ariaPressed = String(own === pane);
}

function actionsOf(workbench: Workbench, prompt: Prompt): Actions {
  const run = (input: string): void => {
    showPane("prompt");
    prompt.remember(input);
    workbench.enter(input);
  };
  return {
    run,
    why(atom, view) {
      run(`${view !== undefined && workbench.views.areSeveral ? `:view ${view}\n` : ""}:why ${atom}`);
    },
    showRule(number) {
      showPane("program");
      if (!workbench.editor.select(number)) run(`:list r${number}`);
    },
  };
}

/** What the page does itself for a line: it turns the pages of a walk as a terminal does, and is the editor of `:edit`. */
function shorthand(line: string, workbench: Workbench, actions: Actions): (() => void) | undefined {
  const walk = workbench.transcript.walk;
  const rule = /^:edit\s+r?(\d+)$/.exec(line)?.[1];
  if (walk && ["", "n", "next"].includes(line)) return walk.turn.bind(walk, 1);
  if (walk && ["b", "back"].includes(line)) return walk.turn.bind(walk, -1);
  if (walk && ["a", "all"].includes(line)) return walk.toggleAll.bind(walk);
  if (rule !== undefined) return actions.showRule.bind(actions, Number(rule));
  if (line === "help") return actions.run.bind(actions, ":help");
  if (line !== ":edit") return undefined;
  return () => {
    showPane("program");
    workbench.editor.focus();
  };
}

/** Takes the work out of the address, so that a reload does not bring it again. */
async function takeLink(workbench: Workbench): Promise<Work | undefined> {
  const fragment = location.hash;
  if (fragment) history.replaceState(null, "", location.pathname + location.search);
  return workIn(fragment).catch((error: unknown) => {
    workbench.transcript.remark(`The link cannot be opened: ${(error as Error).message}.`, "alert");
    return undefined;
  });
}

function listenToPage(workbench: Workbench, prompt: Prompt): void {
  byId("stop").addEventListener("click", workbench.stop.bind(workbench));
  byId("show-program").addEventListener("click", showPane.bind(undefined, "program"));
  byId("show-prompt").addEventListener("click", () => {
    showPane("prompt");
    workbench.transcript.reveal();
  });
  document.querySelector("nav")?.addEventListener("click", ({ target }) => {
    if ((target as Element).closest("button")) showPane("prompt");
  });
  addEventListener("keydown", ({ key, ctrlKey, defaultPrevented }) => {
    const isStop = key === "Escape" || (ctrlKey && key === "c" && getSelection()?.isCollapsed);
    if (isStop && !defaultPrevented && workbench.activity.isBusy) workbench.stop();
  });
  addEventListener("hashchange", () => {
    void takeLink(workbench).then((work) => {
      if (work) workbench.open(work, FROM_LINK);
    });
  });
  addEventListener("pagehide", workbench.keepDraft.bind(workbench));
  addEventListener("beforeunload", (event) => {
    if (workbench.shelf.isWriting) event.preventDefault();
  });
  for (const kind of ["dragover", "drop"] as const) {
    const take = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (kind === "drop") void openFiles(Array.from(event.dataTransfer.files), "opened", workbench, prompt);
    };
    addEventListener(kind, take, { capture: true });
  }
}

async function start(): Promise<void> {
  const workbench = new Workbench(await compileEngine(), () => {
    workbench.applyDraft();
    showPane("prompt");
    prompt.focus();
  });
  const prompt: Prompt = new Prompt(byId("prompt"), {
    complete: workbench.complete.bind(workbench),
    isShorthand: (line) => shorthand(line, workbench, actions) !== undefined,
    onEnter(input) {
      const own = shorthand(input, workbench, actions);
      if (own) own();
      else if (input) actions.run(input);
    },
  });
  const actions = actionsOf(workbench, prompt);
  for (const region of ["transcript", "views"]) listen(byId(region), actions);
  addMenus(workbench, prompt);
  listenToPage(workbench, prompt);
  byId("transcript").replaceChildren();

  const last = await workbench.shelf.last();
  const linked = await takeLink(workbench);
  if (linked) {
    // If the engine refuses it, the page is still ready for use.
    workbench.shelf.setAside();
    workbench.open(workOf());
    workbench.open(linked, FROM_LINK);
  } else if (last) {
    workbench.open(last, "Your work is as you left it.");
  } else {
    workbench.open(
      workOf(),
      "Edit the program, type below, or try one of those inputs. Click an atom to see why it holds.",
    );
    openExample(workbench, "scholarship");
  }
  void workbench.shelf.tidy();
  // A phone would cover the page with its keyboard.
  if (matchMedia("(hover: hover)").matches) prompt.focus();
}

start().catch((error: unknown) => {
  const advice =
    location.protocol === "file:"
      ? "It has to come from a web server, and not from a file."
      : "It needs a browser of 2024 or later.";
  byId("transcript").replaceChildren(
    element("p", "remark alert", `The page could not start: ${String(error)}. ${advice}`),
  );
});
