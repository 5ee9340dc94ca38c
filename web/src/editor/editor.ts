// The editor of the program. What the user types is a draft until the engine has taken it.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { diff } from "@codemirror/merge";
import { searchKeymap } from "@codemirror/search";
import { ChangeSet, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { button, element } from "../dom.ts";
import type { Problem, Span, State } from "../protocol.ts";
import { type Completer, completion } from "./completion.ts";
import { highlighting } from "./language.ts";
import { placeOf, ruleMarks, setPlaces, setRewritten } from "./marks.ts";

export interface EditorEvents {
  complete: Completer;
  onTyping(): void;
  /** The user wants to go on at the prompt. */
  onDone(): void;
}

/** Beyond this, a difference is found roughly, in larger pieces. */
const DIFF_LIMITS = { scanLimit: 2000, timeout: 100 };

function changesBetween(before: string, after: string): ChangeSet {
  const changes = diff(before, after, DIFF_LIMITS);
  return ChangeSet.of(
    changes.map(({ fromA, toA, fromB, toB }) => ({ from: fromA, to: toA, insert: after.slice(fromB, toB) })),
    before.length,
  );
}

function moved({ from, to }: Span, changes: ChangeSet): Span {
  const start = changes.mapPos(from, 1);
  return { from: start, to: Math.max(start, changes.mapPos(to, -1)) };
}

export class Editor {
  private readonly view: EditorView;

  constructor(
    parent: HTMLElement,
    private readonly problems: HTMLElement,
    events: EditorEvents,
  ) {
    const done = (): boolean => {
      events.onDone();
      return true;
    };
    const extensions = [
      lineNumbers(),
      ruleMarks,
      highlighting,
      bracketMatching(),
      history(),
      completion(events.complete),
      keymap.of([{ key: "Mod-Enter", run: done }, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      placeholder("Type rules here, such as\n\np | q.\nr :- not p."),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of(({ transactions }) => {
        if (transactions.some((own) => own.docChanged && !own.annotation(Transaction.remote))) events.onTyping();
      }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Puts a draft in the place of all. */
  replace(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: Transaction.remote.of(true),
    });
  }

  /** Shows the state that the engine has made of the text `base`. What the user has typed since then stays. */
  follow(base: string, state: State): void {
    const typed = changesBetween(base, this.text);
    const made = changesBetween(base, state.text);
    const later = typed.map(made, true);
    const places = state.rules.map((rule) => ({ ...rule, ...moved(rule, later) })).filter(({ from, to }) => from < to);
    this.view.dispatch({
      changes: made.map(typed),
      effects: [setPlaces.of(places), setRewritten.of([])],
      annotations: Transaction.remote.of(true),
    });
    this.show(state.warnings, "warning", later);
  }

  /** Shows why the engine has refused a text. */
  refuse(text: string, errors: Problem[]): void {
    this.show(errors, "error", changesBetween(text, this.text));
  }

  markRewritten(numbers: number[]): void {
    const first = numbers[0] === undefined ? undefined : placeOf(this.view.state, numbers[0]);
    const scrolling = first ? [EditorView.scrollIntoView(first.from, { yMargin: 40 })] : [];
    this.view.dispatch({ effects: [setRewritten.of(numbers), ...scrolling] });
  }

  /** Selects a rule, and tells whether the text has it. */
  select(number: number): boolean {
    const place = placeOf(this.view.state, number);
    if (place) this.focus(place);
    return place !== undefined;
  }

  focus(span?: Span): void {
    const end = this.view.state.doc.length;
    if (span)
      this.view.dispatch({
        selection: { anchor: Math.min(span.from, end), head: Math.min(span.to, end) },
        scrollIntoView: true,
      });
    this.view.focus();
  }

  /** Underlines the problems, and lists them below the text. */
  private show(problems: Problem[], severity: "error" | "warning", later: ChangeSet): void {
    const diagnostics: Diagnostic[] = [];
    const lines = problems.map(({ span, message, hint }) => {
      const words = hint ? `${message}; ${hint}` : message;
      const line = element("li", severity, element("b", "", `${severity}: `), words);
      if (span) {
        const place = moved(span, later);
        diagnostics.push({ ...place, severity, message: words });
        const label = `line ${this.view.state.doc.lineAt(place.from).number}`;
        line.prepend(button(label, this.focus.bind(this, place)), " ");
      }
      return line;
    });
    if (severity === "error")
      lines.push(element("li", "quiet", "Answers go by the rules as they were before this edit."));
    this.problems.replaceChildren(...lines);
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }
}
