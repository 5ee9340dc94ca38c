// The line above the prompt that says how far long work is, with Stop.

/** The milliseconds of work that show nothing. */
const QUIET = 300;

export class Activity {
  private started: number | undefined;
  private timer: ReturnType<typeof setInterval> | undefined;
  private progress = "";

  constructor(
    private readonly bar: HTMLElement,
    private readonly label: HTMLElement,
  ) {}

  get isBusy(): boolean {
    return this.started !== undefined;
  }

  setBusy(isBusy: boolean): void {
    if (isBusy === this.isBusy) return;
    this.started = isBusy ? performance.now() : undefined;
    this.progress = "working";
    document.body.dataset.busy = String(isBusy);
    this.bar.hidden = true;
    clearInterval(this.timer);
    if (isBusy) this.timer = setInterval(this.draw.bind(this), QUIET);
  }

  note(progress: string): void {
    this.progress = progress;
  }

  private draw(): void {
    const seconds = Math.floor((performance.now() - (this.started ?? 0)) / 1000);
    this.label.textContent = `${this.progress} · ${seconds} s`;
    this.bar.hidden = false;
  }
}
