// Shows the steps of `:step` one at a time, with the picture of their guesses below.

import { button, element } from "../dom.ts";
import { ruleOf } from "./replies.ts";

interface Step {
  page: HTMLElement;
  /** That of its component. */
  picture: HTMLElement | undefined;
}

function stepsIn(replies: Element): Step[] {
  const steps: Step[] = [];
  let picture: HTMLElement | undefined;
  for (const page of Array.from(replies.querySelectorAll<HTMLElement>("[data-step]")).reverse()) {
    if (page.nextElementSibling?.matches("figure")) picture = page.nextElementSibling;
    steps.unshift({ page, picture });
    if (page.dataset.step === "1") picture = undefined;
  }
  return steps;
}

export class Walk {
  /** `undefined` while all are shown. */
  private at: number | undefined = 0;
  private readonly back = button("← Back", this.turn.bind(this, -1));
  private readonly next = button("Next →", this.turn.bind(this, 1));
  private readonly all = button("All steps", this.toggleAll.bind(this));
  private readonly dots: HTMLButtonElement[];

  private constructor(
    replies: HTMLElement,
    private readonly steps: Step[],
    private readonly onShow: (rewritten: number[]) => void,
  ) {
    this.dots = steps.map(({ page }, index) => {
      const dot = button(page.dataset.step ?? "", this.show.bind(this, index));
      dot.title = page.querySelector(".wv-heading")?.textContent ?? "";
      dot.tabIndex = -1;
      return dot;
    });
    const controls = element("div", "walk", this.back, this.next, element("span", "dots", ...this.dots), this.all);
    controls.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight") this.turn(key === "ArrowLeft" ? -1 : 1);
    });
    steps[0]?.page.before(controls);
    const heights = steps.map(({ page, picture }) => page.offsetHeight + (picture?.offsetHeight ?? 0));
    for (const { picture } of steps) {
      picture?.firstElementChild?.scrollTo((picture.firstElementChild.scrollWidth - picture.clientWidth) / 2, 0);
    }
    this.show(0);
    // With room for the tallest step, Next stays under the pointer.
    const room = replies.offsetHeight + Math.max(...heights) - (heights[0] ?? 0);
    replies.style.minHeight = `min(${room}px, ${replies.closest("#transcript")?.clientHeight ?? 0}px)`;
  }

  /** `onShow` hears which rules the reduct changes in the steps that are shown. */
  static of(replies: HTMLElement, onShow: (rewritten: number[]) => void): Walk | undefined {
    const steps = stepsIn(replies);
    return steps.length > 0 ? new Walk(replies, steps, onShow) : undefined;
  }

  turn(by: 1 | -1): void {
    this.show(Math.max(0, Math.min(this.steps.length - 1, (this.at ?? 0) + by)));
  }

  toggleAll(): void {
    this.show(this.at === undefined ? 0 : undefined);
  }

  private show(at: number | undefined): void {
    this.at = at;
    const shown = this.steps.filter((_, index) => at === undefined || index === at);
    for (const step of this.steps) {
      step.page.hidden = !shown.includes(step);
      if (step.picture) step.picture.hidden = !shown.some(({ picture }) => picture === step.picture);
    }
    for (const [index, dot] of this.dots.entries()) dot.ariaCurrent = index === at ? "step" : null;
    // A button that is disabled would lose the focus.
    this.back.ariaDisabled = String(at === 0);
    this.next.ariaDisabled = String(at === this.steps.length - 1);
    this.all.ariaPressed = String(at === undefined);
    const labels = shown.flatMap(({ page }) => Array.from(page.querySelectorAll(".wv-rewritten > .wv-label")));
    this.onShow(labels.flatMap((label) => ruleOf(label) ?? []));
  }
}
