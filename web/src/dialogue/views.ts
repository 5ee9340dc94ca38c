// The world views, which stay in sight. They are sought whenever the engine has nothing else to do.

import { button, element } from "../dom.ts";
import type { Attention, Engine } from "../engine/engine.ts";
import { rendered } from "./replies.ts";

/** The world views that are shown at first, and that each click adds. */
const BATCH = 4;
/** The seconds for which they are sought unasked. */
const PATIENCE = 5;
/** The milliseconds after which the first world view is shown without the others. */
const MOMENT = 200;

export class Views {
  /** Whether they are to be sought. */
  isWanted = true;
  /** False only if it is known that there is at most one. */
  areSeveral = true;
  private most = BATCH;
  private isPatient = false;
  private isOutdated = true;

  constructor(
    private readonly list: HTMLElement,
    private readonly footer: HTMLElement,
    private readonly onWanted: () => void,
  ) {}

  outdate(): void {
    this.most = BATCH;
    this.isPatient = false;
    this.isOutdated = true;
    this.isWanted = true;
    this.areSeveral = true;
    this.footer.replaceChildren();
    this.list.ariaBusy = "true";
  }

  /** After Stop or a crash, only the user starts the search again. */
  giveUp(why: string): void {
    this.isWanted = false;
    if (this.isOutdated) this.list.replaceChildren();
    this.list.ariaBusy = "false";
    this.footer.replaceChildren(`${why} `, button("Search on", this.want.bind(this, 0)));
  }

  async seek(engine: Engine, { signal }: Required<Attention>, onStop: () => void): Promise<void> {
    const deadline = this.isPatient ? new AbortController().signal : AbortSignal.timeout(PATIENCE * 1000);
    const stop = button("Stop", onStop);
    const progress = element("span", "");
    const onProgress = (text: string): void => {
      progress.textContent = `${text} `;
      if (!stop.isConnected) this.footer.replaceChildren(progress, stop);
    };
    const attention = { signal: AbortSignal.any([signal, deadline]), onProgress };

    let result = await engine.send({ kind: "views", most: this.isOutdated ? 1 : this.most }, attention);
    if (this.isOutdated && result.hasMore) {
      const early = setTimeout(this.show.bind(this, result.html), MOMENT);
      const first = result;
      result = await engine.send({ kind: "views", most: this.most }, attention).finally(() => {
        clearTimeout(early);
      });
      if (result.wasStopped) this.show(first.html);
    }
    if (!result.wasStopped) {
      this.show(result.html);
      this.isWanted = false;
      this.areSeveral = result.hasMore || this.list.querySelectorAll(".worldviews > details").length > 1;
      const more = result.hasMore ? [button("Look for more", this.want.bind(this, BATCH))] : [];
      this.footer.replaceChildren(...more);
    } else if (deadline.aborted) {
      this.giveUp(`The search has paused after ${PATIENCE} s.`);
    }
  }

  private want(more: number): void {
    this.most += more;
    this.isPatient = true;
    this.isWanted = true;
    this.onWanted();
  }

  private show(html: string): void {
    const replies = rendered(html);
    // The answer sets wait for a click, and the count comes first.
    for (const sets of replies.querySelectorAll("details details")) sets.removeAttribute("open");
    const count = replies.querySelector(".worldviews > p:last-child");
    count?.parentElement?.prepend(count);
    this.list.replaceChildren(replies);
    this.list.ariaBusy = "false";
    this.isOutdated = false;
  }
}
