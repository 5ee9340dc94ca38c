// Puts the engine's HTML on the page, and lets the user act on its atoms, rules, commands and guesses.

import { element } from "../dom.ts";
import { atomsIn } from "./atoms.ts";

export interface Actions {
  /** `view` is the world view that the atom was shown in, if the reply says so. */
  why(atom: string, view: number | undefined): void;
  showRule(number: number): void;
  run(command: string): void;
}

/** Those that need no argument and change nothing that `:redo` could not bring back. */
const COMMANDS = [":all", ":conflict", ":more", ":undo"];
const ACTIVE = "[data-atom], [data-rule], [data-command], [data-guess]";

let hasStyle = false;

function activate(target: Element, title?: string): void {
  target.setAttribute("role", "button");
  target.setAttribute("tabindex", "-1");
  if (title) target.setAttribute("title", title);
}

function markAtoms(formula: Element): void {
  const text = formula.textContent;
  const parts: (Node | string)[] = [];
  let end = 0;
  for (const { from, to } of atomsIn(text)) {
    const atom = element("span", "", text.slice(from, to));
    atom.dataset.atom = text.slice(from, to);
    activate(atom, "Why?");
    parts.push(text.slice(end, from), atom);
    end = to;
  }
  formula.replaceChildren();
  for (const part of [...parts, text.slice(end)]) formula.append(part);
}

/** The notes of an example suggest inputs, each on an indented line. */
function markSuggestion(line: Element): void {
  const [, indent, input] = /^(% {3})(\S.*)$/.exec(line.textContent) ?? [];
  if (indent === undefined || input === undefined) return;
  const suggestion = element("span", "wv-label", input);
  suggestion.dataset.command = input;
  activate(suggestion, "Run");
  line.textContent = indent;
  line.after(suggestion);
}

export function ruleOf(label: Element): number | undefined {
  const digits = /^r(\d+)\s*$/.exec(label.textContent)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The engine has escaped all that came from the user, and the page's policy would run no script in any case. */
export function rendered(html: string): HTMLElement {
  const holder = element("div", "replies");
  holder.innerHTML = html;
  const style = holder.querySelector("style");
  if (style && !hasStyle) document.head.prepend(style);
  else style?.remove();
  hasStyle ||= style !== null;

  holder.querySelectorAll(".wv-formula").forEach(markAtoms);
  for (const label of holder.querySelectorAll<HTMLElement>(".wv-label")) {
    if (ruleOf(label) !== undefined) label.dataset.rule = String(ruleOf(label));
    else if (COMMANDS.includes(label.textContent)) label.dataset.command = label.textContent;
    else continue;
    activate(label, label.dataset.rule ? "Show in the program" : "Run");
  }
  holder.querySelectorAll(".wv-faint").forEach(markSuggestion);
  for (const guess of holder.querySelectorAll("[data-guess]")) activate(guess);
  // Tab stops once in each block, and the arrow keys go on from there.
  for (const block of holder.querySelectorAll(".worldviews > *"))
    block.querySelector(ACTIVE)?.setAttribute("tabindex", "0");
  for (const inner of holder.querySelectorAll("details details > summary")) inner.setAttribute("tabindex", "-1");
  return holder;
}

/** The number in the heading of the block that something stands in. */
function viewOf(target: Element): number | undefined {
  const labels = target.closest(".worldviews > details")?.querySelectorAll(":scope > summary .wv-label") ?? [];
  const label = Array.from(labels).find((own) => own.textContent.startsWith("#"));
  return label && Number(label.textContent.slice(1));
}

function act(event: Event, actions: Actions): void {
  const target = (event.target as Element).closest<HTMLElement | SVGElement>(ACTIVE);
  if (!target) return;
  // A line of a tree would otherwise fold.
  event.preventDefault();
  const { atom, rule, command, guess } = target.dataset;
  if (atom) actions.why(atom, viewOf(target));
  else if (rule) actions.showRule(Number(rule));
  else actions.run(command ?? `:step ${guess ?? ""}`);
}

function move(event: KeyboardEvent, region: HTMLElement, step: number): void {
  const stops = Array.from(region.querySelectorAll<HTMLElement | SVGElement>(`${ACTIVE}, summary`));
  const inSight = stops.filter((stop) => stop.checkVisibility());
  const at = inSight.findIndex((stop) => stop === event.target);
  if (at < 0) return;
  event.preventDefault();
  inSight[at + step]?.focus();
}

export function listen(region: HTMLElement, actions: Actions): void {
  region.addEventListener("click", (event) => {
    // The end of a selection is no click.
    if (getSelection()?.isCollapsed !== false || !getSelection()?.containsNode(event.target as Node, true))
      act(event, actions);
  });
  region.addEventListener("keydown", (event) => {
    if (["Enter", " "].includes(event.key)) act(event, actions);
    else if (["ArrowRight", "ArrowDown"].includes(event.key)) move(event, region, 1);
    else if (["ArrowLeft", "ArrowUp"].includes(event.key)) move(event, region, -1);
  });
}
