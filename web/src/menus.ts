// The menus at the top of the page.

import type { Prompt } from "./dialogue/prompt.ts";
import { button, byId, download, element } from "./dom.ts";
import { chooseFiles, openFiles } from "./files.ts";
import { fragmentOf } from "./keeping/link.ts";
import type { Kept } from "./keeping/shelf.ts";
import { workOf } from "./keeping/work.ts";
import type { Workbench } from "./workbench.ts";

/** Browsers take far longer links, and mail and chat programs may not. */
const LONG_LINK = 8000;

function item(title: string, about: string, action: () => void): HTMLElement {
  const made = button(element("span", "", title), action);
  made.append(element("small", "", about));
  return made;
}

const heading = (text: string): HTMLElement => element("h3", "", text);

/** Fills a menu whenever it opens. The arrow keys move through it, and a choice or Escape closes it. */
function menu(id: string, items: () => HTMLElement[] | Promise<HTMLElement[]>): void {
  const details = byId(id) as HTMLDetailsElement;
  const list = details.appendChild(element("div", "items"));
  const close = (): void => {
    if (details.contains(document.activeElement)) details.querySelector("summary")?.focus();
    details.open = false;
  };
  details.addEventListener("toggle", () => {
    if (details.open)
      void Promise.resolve(items()).then((made) => {
        list.replaceChildren(element("div", "", ...made));
      });
  });
  details.addEventListener("keydown", (event) => {
    const buttons = Array.from(list.querySelectorAll("button"));
    const at = buttons.findIndex((own) => own === document.activeElement);
    if (event.key === "Escape") close();
    else if (event.key === "ArrowDown") buttons[(at + 1) % buttons.length]?.focus();
    else if (event.key === "ArrowUp") buttons.at(Math.max(at, 0) - 1)?.focus();
    else return;
    event.preventDefault();
  });
  list.addEventListener("click", ({ target }) => {
    if ((target as Element).closest("button")) close();
  });
  for (const kind of ["pointerdown", "focusin"]) {
    document.addEventListener(kind, ({ target }) => {
      if (!details.contains(target as Node)) details.open = false;
    });
  }
}

export function openExample(workbench: Workbench, name: string): void {
  workbench.open(workOf());
  workbench.enter(`:load ${name}`);
}

async function examples(
  workbench: Workbench,
  builtIn: Promise<{ word: string; about: string | null }[]>,
): Promise<HTMLElement[]> {
  const items = [heading("Models")];
  for (const { word, about } of await builtIn)
    items.push(item(word, about ?? "", openExample.bind(undefined, workbench, word)));
  for (const [index, { paper, title, text }] of PAPER_EXAMPLES.entries()) {
    if (paper !== PAPER_EXAMPLES[index - 1]?.paper) items.push(heading(paper));
    items.push(item(title, "", workbench.open.bind(workbench, workOf(text), `${paper}: ${title}.`)));
  }
  return items;
}

function earlierWork(workbench: Workbench, kept: Kept): HTMLElement {
  const date = new Date(kept.changed).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const start = (kept.draft ?? kept.text).slice(0, 2000).replace(/%.*/g, "").trim().slice(0, 80);
  return item(date, start, workbench.open.bind(workbench, kept, `This is your work of ${date}.`));
}

async function opening(workbench: Workbench, prompt: Prompt): Promise<HTMLElement[]> {
  const choose = (how: "opened" | "added") => (): void => {
    chooseFiles((files) => void openFiles(files, how, workbench, prompt));
  };
  const items = [
    item("Open files…", ".ron, .wv, .lp and .csv, several at once", choose("opened")),
    item("Add files…", "the same, and the present rules stay", choose("added")),
    item("New", "an empty program", workbench.open.bind(workbench, workOf(), "The program is empty.")),
  ];
  const earlier = await workbench.shelf.earlier();
  const forget = (): void => {
    if (confirm("Delete all earlier work from this browser?")) void workbench.shelf.forgetEarlier();
  };
  if (earlier.length === 0) return items;
  const works = earlier.map((kept) => earlierWork(workbench, kept));
  return [...items, heading("Earlier work"), ...works, item("Delete earlier work…", "", forget)];
}

function saving(workbench: Workbench): HTMLElement[] {
  const command = (input: string) => (): void => {
    workbench.enter(input);
  };
  const program = (): void => {
    download("program.wv", workbench.editor.text);
  };
  return [
    item("Knowledge base (.ron)", "rules, settings and the rows of tables", command(":save! knowledge.ron")),
    item("Program (.wv)", "the text of the editor", program),
    item("Last answer (.csv)", "of a query, :share, :range or :next", command(":export! answers.csv")),
    item("Last explanation (.html)", "of :why, :step, :conflict or :compare", command(":export! explanation.html")),
  ];
}

async function share(workbench: Workbench): Promise<void> {
  const link = new URL(await fragmentOf(workbench.work), location.href).href;
  // Without a secure connection there is no clipboard.
  const isCopied = await Promise.resolve()
    .then(() => navigator.clipboard.writeText(link))
    .then(
      () => true,
      () => false,
    );
  const warning =
    link.length > LONG_LINK ? " It is long, and some programs would cut it short; a saved file is safer." : "";
  const entry = workbench.transcript.remark(
    `${isCopied ? "Copied: a" : "A"} link that holds the program, with the rows of its tables.${warning}`,
  );
  const field = Object.assign(element("input", "link"), { value: link, readOnly: true, ariaLabel: "Link" });
  field.addEventListener("focus", field.select.bind(field));
  entry.append(field);
  workbench.transcript.reveal();
}

export function addMenus(workbench: Workbench, prompt: Prompt): void {
  // They are asked for now, as the engine may be busy later.
  const builtIn = workbench.complete(":load ").then((words) => words.filter(({ about }) => about !== null));
  menu("examples", () => examples(workbench, builtIn));
  menu("open", () => opening(workbench, prompt));
  menu("save", () => saving(workbench));
  byId("link").addEventListener("click", () => void share(workbench));
  byId("help").addEventListener("click", () => {
    workbench.enter(":help");
    workbench.transcript.remark(byId("keys").textContent.trim().replace(/\s+/g, " "));
  });
}
