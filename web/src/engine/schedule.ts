// Runs the jobs of the page one after another, and stops them.

import type { Attention } from "./engine.ts";

/** The list of world views gives way to anything, and an edit to a newer one. */
export type Kind = "input" | "edit" | "views";

export interface Job {
  kind: Kind;
  run(attention: Required<Attention>): Promise<void>;
  /** Instead of `run`, if the user stops what came before it. */
  skip?(): void;
}

export interface Observer {
  /** Whether the user is waiting for something. */
  onBusy(isBusy: boolean): void;
  onProgress(text: string): void;
  onIdle(): void;
  /** A job has not heeded Stop. */
  onDeaf(): void;
  onFailure(error: unknown, job: Job): Promise<void>;
}

/** The milliseconds that a job has to heed Stop. */
const GRACE = 1000;

export class Schedule {
  private readonly waiting: Job[] = [];
  private running: { job: Job; controller: AbortController } | undefined;

  constructor(private readonly observer: Observer) {}

  add(job: Job): void {
    const kind = this.running?.job.kind;
    if (kind === "views" || (kind === "edit" && job.kind === "edit")) this.running?.controller.abort();
    this.waiting.push(job);
    if (job.kind !== "views") this.observer.onBusy(true);
    if (!this.running) void this.work();
  }

  stop(): void {
    const running = this.running;
    for (const job of this.waiting.splice(0)) job.skip?.();
    running?.controller.abort();
    setTimeout(() => {
      if (running && this.running === running) this.observer.onDeaf();
    }, GRACE);
  }

  private async work(): Promise<void> {
    for (let job = this.waiting.shift(); job; job = this.waiting.shift()) {
      const controller = new AbortController();
      this.running = { job, controller };
      try {
        await job.run({ signal: controller.signal, onProgress: this.observer.onProgress.bind(this.observer) });
      } catch (error) {
        // A restart is not to be stopped.
        this.running = { job, controller: new AbortController() };
        await this.observer.onFailure(error, job);
      }
    }
    this.running = undefined;
    this.observer.onBusy(false);
    this.observer.onIdle();
  }
}
