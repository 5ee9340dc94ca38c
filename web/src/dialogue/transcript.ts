// What has been entered and answered.

import { element } from "../dom.ts";
import { coloured } from "../editor/language.ts";
import { rendered } from "./replies.ts";
import { Walk } from "./walk.ts";

const MOST_ENTRIES = 200;
/** The characters of an input that are repeated. */
const MOST_ECHOED = 4000;

export class Transcript {
  /** That of the last entry, if it has one. */
  walk: Walk | undefined;

  constructor(
    private readonly log: HTMLElement,
    private readonly markRewritten: (rules: number[]) => void,
  ) {
    // What takes room below, such as Stop or a phone's keyboard, must not cover the last lines.
    let height = log.clientHeight;
    new ResizeObserver(() => {
      if (log.clientHeight < height) log.scrollTop += height - log.clientHeight;
      height = log.clientHeight;
    }).observe(log);
  }

  /** Repeats an input, and gives the entry for its replies. */
  begin(input: string): HTMLElement {
    const echo = input.length > MOST_ECHOED ? `${input.slice(0, MOST_ECHOED)} …` : input;
    return this.add(element("div", "entry", element("div", "input", coloured(echo))));
  }

  answer(entry: HTMLElement, html: string): void {
    const replies = rendered(html);
    entry.append(replies);
    this.walk = Walk.of(replies, (rules) => {
      this.markRewritten(rules);
      this.reveal(entry);
    });
    this.reveal(entry);
  }

  /** The replies to an edit of the program. They take the place of those to the edit before, if nothing came between. */
  edited(html: string): void {
    if (this.log.lastElementChild?.matches(".edit")) this.log.lastElementChild.remove();
    this.answer(this.add(element("div", "entry edit", element("div", "input", "in the program"))), html);
  }

  /** Something that the page says, and not the engine. */
  remark(text: string, tone: "quiet" | "alert" = "quiet", entry = this.add(element("div", "entry"))): HTMLElement {
    entry.append(element("p", `remark ${tone}`, text));
    this.reveal(entry);
    return entry;
  }

  private add(entry: HTMLElement): HTMLElement {
    if (this.walk) this.markRewritten([]);
    this.walk = undefined;
    this.log.append(entry);
    if (this.log.childElementCount > MOST_ENTRIES) this.log.firstElementChild?.remove();
    this.reveal(entry);
    return entry;
  }

  /** Scrolls to the end of the last entry, but not past its start. */
  reveal(part: Element | null = this.log.lastElementChild): void {
    if (!part || !this.log.lastElementChild?.contains(part)) return;
    const start = part.getBoundingClientRect().top - this.log.getBoundingClientRect().top + this.log.scrollTop;
    this.log.scrollTop = Math.min(start - 8, this.log.scrollHeight);
  }
}
