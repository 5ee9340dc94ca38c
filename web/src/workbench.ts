// Keeps the editor, the prompt, the world views and the stored work in step with the engine.

import { Activity } from "./dialogue/activity.ts";
import { Transcript } from "./dialogue/transcript.ts";
import { Views } from "./dialogue/views.ts";
import { byId, download } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import { type Attention, Crash, Engine, type Result } from "./engine/engine.ts";
import { type Job, Schedule } from "./engine/schedule.ts";
import { Shelf } from "./keeping/shelf.ts";
import { type Work, workOf } from "./keeping/work.ts";
import type { Cause, Completion, Files, State } from "./protocol.ts";

/** The milliseconds without typing after which the text of the editor is applied. */
const PAUSE = 500;

const ENDINGS: Record<Cause, string> = {
  stop: "Stopped.",
  stack: "The browser's stack is too small for this; the command has a larger one.",
  memory: "The browser has no more memory for this; the command can use more.",
  fault: "The engine has failed, which is a fault of worldviews; please report it.",
};
const RESTARTED = "The engine was restarted, with the knowledge base as it was; :undo does not reach back past this.";
const SET_ASIDE = "What you had before is under Open, as earlier work.";

function statements({ text, rules }: State): string[] {
  return rules.map(({ number, from, to }) => `${number} ${text.slice(from, to)}`);
}

export class Workbench {
  readonly editor: Editor;
  readonly transcript: Transcript;
  readonly views = new Views(byId("views"), byId("views-footer"), this.seekViews.bind(this));
  readonly activity = new Activity(byId("activity"), byId("progress"));
  readonly shelf = new Shelf(this.warnOfStorage.bind(this));
  private readonly schedule = new Schedule({
    onBusy: this.activity.setBusy.bind(this.activity),
    onProgress: this.activity.note.bind(this.activity),
    onIdle: this.seekViews.bind(this),
    onDeaf: () => {
      this.engine.end(new Crash("stop"));
    },
    onFailure: this.recover.bind(this),
  });
  private engine: Engine;
  /** As the engine last gave it. */
  private state: State = { ron: "", text: "", rules: [], warnings: [] };
  private files: Files = new Map();
  /** The last text of the editor that was sent, which need not be sent again. */
  private tried = "";
  private pause: ReturnType<typeof setTimeout> | undefined;
  private hasWarned = false;

  constructor(
    private readonly module: WebAssembly.Module,
    onDone: () => void,
  ) {
    this.engine = new Engine(module);
    const onTyping = (): void => {
      clearTimeout(this.pause);
      this.pause = setTimeout(this.applyDraft.bind(this), PAUSE);
    };
    this.editor = new Editor(byId("editor"), byId("problems"), {
      complete: this.complete.bind(this),
      onTyping,
      onDone,
    });
    this.transcript = new Transcript(byId("transcript"), this.editor.markRewritten.bind(this.editor));
  }

  get work(): Work {
    const { ron, text } = this.state;
    return {
      ron: ron || null,
      text,
      draft: this.editor.text === text ? undefined : this.editor.text,
      files: this.files,
    };
  }

  async complete(typed: string): Promise<Completion[]> {
    const words = await this.engine.send({ kind: "complete", typed }).then(
      ({ completions }) => completions,
      () => [],
    );
    const start = /^:load\s+(.*)$/.exec(typed)?.[1];
    if (start === undefined) return words;
    const names = Array.from(this.files.keys()).filter((name) => name.startsWith(start));
    return [...names.map((word) => ({ replaces: start.length, word, about: null })), ...words];
  }

  /** Runs an input of the prompt, after what has been typed in the editor. */
  enter(input: string, then?: (result: Result) => void): void {
    this.applyDraft();
    const entry = this.transcript.begin(input);
    const run = async (attention: Attention): Promise<void> => {
      const result = await this.engine.send({ kind: "enter", input }, attention);
      this.transcript.answer(entry, result.html);
      for (const [name, bytes] of result.written) download(name, bytes);
      this.files = new Map([...this.files, ...result.written]);
      if (result.state) this.takeChange(result.state, /^:load [^\n]*$/.test(input));
      else if (result.written.size > 0) void this.shelf.keep(this.work, false);
      then?.(result);
    };
    const skip = this.transcript.remark.bind(
      this.transcript,
      "Not run, as you stopped what came before.",
      "quiet",
      entry,
    );
    this.schedule.add({ kind: "input", run, skip });
  }

  /** Puts other work in the place of the present one. `greeting` says what it is. */
  open(work: Work, greeting?: string): void {
    this.keepDraft();
    const run = async (attention: Attention): Promise<void> => {
      this.engine.setFiles(work.files);
      const { state, errors } = await this.engine.send({ kind: "resume", ron: work.ron, text: work.text });
      if (!state) {
        this.engine.setFiles(this.files);
        this.transcript.remark(`This cannot be opened: ${errors[0]?.message ?? ""}`, "alert");
        return;
      }
      const remarks = [greeting, this.state.ron !== "" && this.shelf.setAside() ? SET_ASIDE : undefined];
      if (remarks.some(Boolean)) this.transcript.remark(remarks.join(" ").trim());
      this.files = work.files;
      this.editor.replace(state.text);
      this.take(state.text, state, false);
      if (work.draft === undefined) return;
      this.editor.replace(work.draft);
      this.keepDraft();
      await this.apply(attention, false);
    };
    this.schedule.add({ kind: "input", run });
  }

  /** Starts anew, with the files that the engine has. */
  clear(): void {
    this.open({ ...workOf(), files: this.files });
  }

  addFiles(files: Files): void {
    const run = (): Promise<void> => {
      this.files = new Map([...this.files, ...files]);
      this.engine.setFiles(this.files);
      return this.shelf.keep(this.work, false);
    };
    this.schedule.add({ kind: "input", run });
  }

  stop(): void {
    if (this.views.isWanted) this.views.giveUp("The search was stopped.");
    this.schedule.stop();
  }

  keepDraft(): void {
    if (this.state.ron !== "") this.shelf.keepDraft(this.work.draft);
  }

  applyDraft(): void {
    clearTimeout(this.pause);
    if (this.editor.text === this.tried) return;
    this.keepDraft();
    this.schedule.add({
      kind: "edit",
      run: (attention) => this.apply(attention, true),
      skip: this.noteUnapplied.bind(this),
    });
  }

  private async apply(attention: Attention, isOwn: boolean): Promise<void> {
    const text = this.editor.text;
    if (text === this.tried) return;
    this.tried = text;
    const { state, html, errors, wasStopped } = await this.engine.send({ kind: "edit", text }, attention);
    if (state) {
      if (html) this.transcript.edited(html);
      this.take(text, state, isOwn);
    } else if (wasStopped) {
      this.tried = this.state.text;
      this.noteUnapplied();
    } else {
      this.editor.refuse(text, errors);
    }
  }

  private noteUnapplied(): void {
    this.editor.refuse(this.editor.text, [
      { span: null, message: "this edit was stopped", hint: "Ctrl+Enter applies it" },
    ]);
  }

  /** Takes a change from the prompt. If it leaves none of the rules, they are kept as earlier work. */
  private takeChange(state: State, isLoading: boolean): void {
    const before = new Set(statements(this.state));
    // To change an only rule is to go on with it.
    const isReplaced =
      before.size > (isLoading ? 0 : 1) && !statements(state).some((statement) => before.has(statement));
    if (isReplaced) this.shelf.setAside();
    this.take(this.state.text, state, !isLoading);
    // A draft may be right now, or wrong in another place.
    this.tried = state.text;
    this.applyDraft();
  }

  /** Takes the state that the engine has made of the text `base`. */
  private take(base: string, state: State, isOwn: boolean): void {
    if (state.ron !== this.state.ron) this.views.outdate();
    this.state = state;
    this.editor.follow(base, state);
    if (this.editor.text === state.text) this.tried = state.text;
    void this.shelf.keep(this.work, isOwn).then(this.keepDraft.bind(this));
  }

  private seekViews(): void {
    if (!this.views.isWanted || this.state.ron === "") return;
    this.schedule.add({
      kind: "views",
      run: (attention) => this.views.seek(this.engine, attention, this.stop.bind(this)),
    });
  }

  private async recover(error: unknown, job: Job): Promise<void> {
    const crash = error instanceof Crash ? error : new Crash("fault", String(error));
    const detail = crash.cause === "fault" ? ` (${crash.message.trim()})` : "";
    this.transcript.remark(`${ENDINGS[crash.cause]}${detail} ${RESTARTED}`, "alert");
    if (job.kind === "views") this.views.giveUp("The search has ended early.");
    if (job.kind === "edit")
      this.editor.refuse(this.tried, [{ span: null, message: ENDINGS[crash.cause], hint: null }]);
    this.engine.end(crash);
    this.engine = new Engine(this.module);
    this.engine.setFiles(this.files);
    const { ron, text } = this.work;
    const resumed = await this.engine.send({ kind: "resume", ron, text }).catch(() => undefined);
    if (resumed?.state) return;
    // An empty engine must not answer for the knowledge base, or overwrite it.
    this.engine.end(crash);
    this.views.giveUp("The engine could not start.");
    this.transcript.remark(
      "The engine could not start. Close other tabs and reload this one; your work is kept.",
      "alert",
    );
  }

  private warnOfStorage(): void {
    if (!this.hasWarned)
      this.transcript.remark("This browser does not keep your work over a reload; save it as a file.", "alert");
    this.hasWarned = true;
  }
}
