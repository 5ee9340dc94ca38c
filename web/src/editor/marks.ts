// Where the rules are in the editor: their numbers in the margin, and a mark on those that a reduct changes.

import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker } from "@codemirror/view";
import type { RulePlace } from "../protocol.ts";

export const setPlaces = StateEffect.define<RulePlace[]>();
export const setRewritten = StateEffect.define<number[]>();

const places = StateField.define<RulePlace[]>({
  create: () => [],
  update(rules, { effects, changes, docChanged }) {
    const given = effects.find((effect) => effect.is(setPlaces))?.value;
    if (given || !docChanged) return given ?? rules;
    const moved = rules.map(({ number, from, to }) => ({
      number,
      from: changes.mapPos(from, 1),
      to: changes.mapPos(to, -1),
    }));
    return moved.filter(({ from, to }) => from < to);
  },
});

const rewritten = StateField.define<number[]>({
  create: () => [],
  update: (numbers, { effects }) => effects.find((effect) => effect.is(setRewritten))?.value ?? numbers,
});

export function placeOf(state: EditorState, number: number): RulePlace | undefined {
  return state.field(places).find((rule) => rule.number === number);
}

class Numbers extends GutterMarker {
  constructor(private readonly label: string) {
    super();
  }

  override eq(other: Numbers): boolean {
    return this.label === other.label;
  }

  override toDOM(): Node {
    return document.createTextNode(this.label);
  }
}

/** For each line in sight, the first rule that starts on it. A plus stands for others. */
function numbers({ state, viewport }: EditorView): RangeSet<GutterMarker> {
  const labels = new Map<number, string>();
  for (const { number, from } of state.field(places)) {
    if (from < viewport.from || from > viewport.to) continue;
    const line = state.doc.lineAt(from).from;
    labels.set(line, labels.get(line)?.replace(/\+?$/, "+") ?? `r${number}`);
  }
  return RangeSet.of(Array.from(labels, ([line, label]) => new Numbers(label).range(line)));
}

const rewrittenMark = Decoration.mark({ class: "rewritten" });

export const ruleMarks: Extension = [
  places,
  rewritten,
  gutter({ class: "rule-numbers", markers: numbers }),
  EditorView.decorations.compute([places, rewritten], (state) => {
    const marked = state.field(places).filter(({ number }) => state.field(rewritten).includes(number));
    return Decoration.set(marked.map(({ from, to }) => rewrittenMark.range(from, to)));
  }),
];
