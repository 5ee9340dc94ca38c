// The line at which the user types, with its history.

import { defaultKeymap, history, historyKeymap, insertNewline } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { type Completer, completion } from "../editor/completion.ts";
import { highlighting, isUnfinished } from "../editor/language.ts";
import { note, noted } from "../keeping/notes.ts";

const HISTORY_LINES = 500;
/** A longer input, such as a pasted program, stays out of the stored history. */
const HISTORY_LENGTH = 10_000;

function storedHistory(): string[] {
  return noted("history")?.split("\0") ?? [];
}

export interface PromptEvents {
  complete: Completer;
  /** Whether a line is an input as it stands, though it is no rule, query or command. */
  isShorthand(line: string): boolean;
  onEnter(input: string): void;
}

export class Prompt {
  private readonly view: EditorView;
  private readonly inputs = storedHistory();
  /** How far back in the history the line is, and what was being typed before. */
  private back = 0;
  private unsent = "";

  constructor(
    parent: HTMLElement,
    private readonly events: PromptEvents,
  ) {
    const extensions = [
      highlighting,
      bracketMatching(),
      history(),
      completion(events.complete),
      keymap.of([
        { key: "Enter", run: () => this.enter(), shift: insertNewline },
        { key: "ArrowUp", run: () => this.recall(1) },
        { key: "ArrowDown", run: () => this.recall(-1) },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      placeholder("a rule, ?- a query, or :help"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Prompt", enterkeyhint: "send" }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  set(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.view.dispatch({ selection: { anchor: this.view.state.doc.length }, scrollIntoView: true });
  }

  focus(): void {
    this.view.focus();
  }

  remember(input: string): void {
    this.back = 0;
    if (input === this.inputs.at(-1)) return;
    this.inputs.push(input);
    if (input.length <= HISTORY_LENGTH) note("history", [...storedHistory(), input].slice(-HISTORY_LINES).join("\0"));
  }

  private enter(): boolean {
    const text = this.view.state.doc.toString();
    if (!this.events.isShorthand(text.trim()) && isUnfinished(text)) return insertNewline(this.view);
    this.set("");
    this.events.onEnter(text.trim());
    return true;
  }

  /** Moves through the history, if the cursor cannot move that way. */
  private recall(step: 1 | -1): boolean {
    const { doc, selection } = this.view.state;
    const isAtEdge = doc.lineAt(selection.main.head).number === (step === 1 ? 1 : doc.lines);
    const back = this.back + step;
    if (!isAtEdge || back < 0 || back > this.inputs.length) return false;
    if (this.back === 0) this.unsent = doc.toString();
    this.back = back;
    this.set(this.inputs[this.inputs.length - back] ?? this.unsent);
    return true;
  }
}
