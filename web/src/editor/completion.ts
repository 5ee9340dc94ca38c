// Completion, by the words that the engine offers.

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionStatus,
  moveCompletionSelection,
  selectedCompletion,
  startCompletion,
} from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { type EditorView, keymap } from "@codemirror/view";
import type { Completion } from "../protocol.ts";

export type Completer = (typed: string) => Promise<Completion[]>;

function beforeCursor({ state }: Pick<EditorView, "state">): string {
  const cursor = state.selection.main.head;
  return state.sliceDoc(state.doc.lineAt(cursor).from, cursor);
}

/** Tab takes the first word. Where there is nothing to complete, it moves on through the page. */
function completeByTab(view: EditorView): boolean {
  if (completionStatus(view.state) !== "active")
    return /[\w']$|^:(\w+ )?$/.test(beforeCursor(view)) && startCompletion(view);
  if (!selectedCompletion(view.state)) moveCompletionSelection(true)(view);
  return acceptCompletion(view);
}

/** No word is selected until the user does so, which leaves Enter to the line. */
export function completion(complete: Completer): Extension {
  const source = async (context: CompletionContext): Promise<CompletionResult | null> => {
    const typed = beforeCursor(context);
    if (typed.includes("%") || !(context.explicit || /[\w']{2}$|^:\w*$/.test(typed))) return null;
    const found = (await complete(typed)).filter(({ word, replaces }) => word.length > replaces);
    const options = found.map(({ word, about }) => ({ label: word, detail: about ?? "" }));
    return found[0] ? { from: context.pos - found[0].replaces, options, filter: false } : null;
  };
  return [
    autocompletion({ override: [source], selectOnOpen: false, icons: false, interactionDelay: 0 }),
    keymap.of([{ key: "Tab", run: completeByTab }]),
  ];
}
