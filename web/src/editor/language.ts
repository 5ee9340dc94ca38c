// Colours programs and commands as they are typed. They may be incomplete or wrong, so nothing is parsed.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { highlightCode, tags } from "@lezer/highlight";
import { element } from "../dom.ts";

const TOKENS: [RegExp, string | null][] = [
  [/^%.*/, "comment"],
  [/^"(\\.|[^"\\])*"?/, "string"],
  [/^#[a-z]+\+?/, "keyword"],
  [
    /^(not|forall|exists)(?![\w'])|^!(?!=)|^[¬∀∃]|^&[kmc](?=\s*\{)|^[KMCA](?=\s+[\p{L}(!¬~#{-]|[(!¬])/u,
    "operatorKeyword",
  ],
  [/^(:-|:~|\?-|←|→|->|::)/, "definitionOperator"],
  [/^\d+(\.\d+)?/, "number"],
  [/^-[_']*[a-z][\w']*/, "name"],
  [/^[_']*[a-z][\w']*/, null],
  [/^[A-Z_][\w']*/, "variableName"],
];

/** How many block comments are open. */
interface Nesting {
  depth: number;
}

function token(stream: StringStream, state: Nesting): string | null {
  if (stream.match("%*")) state.depth += 1;
  else if (state.depth > 0 && stream.match("*%")) state.depth -= 1;
  else if (state.depth > 0) stream.next();
  else if (stream.sol() && stream.match(/^:[a-z]+!?(?=\s|$)/)) return "keyword";
  else {
    const found = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!found) stream.next();
    return found?.[1] ?? null;
  }
  return "comment";
}

const language = StreamLanguage.define<Nesting>({
  startState: () => ({ depth: 0 }),
  token,
  languageData: { commentTokens: { line: "%" } },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "code-comment" },
  { tag: [tags.string, tags.number], class: "code-literal" },
  { tag: tags.keyword, class: "code-keyword" },
  { tag: tags.operatorKeyword, class: "code-modal" },
  { tag: tags.definitionOperator, class: "code-arrow" },
  { tag: tags.name, class: "code-negated" },
  { tag: tags.variableName, class: "code-variable" },
]);

export const highlighting: Extension = [language, syntaxHighlighting(colours)];

function eachToken(text: string, visit: (text: string, classes: string) => void): void {
  highlightCode(text, language.parser.parse(text), colours, visit, () => {
    visit("\n", "");
  });
}

export function coloured(text: string): HTMLElement {
  const code = element("span", "");
  eachToken(text, (part, classes) => {
    code.append(classes ? element("span", classes, part) : part);
  });
  return code;
}

/** Whether Enter should start another line. After an empty one, the engine says what is missing. */
export function isUnfinished(text: string): boolean {
  let code = "";
  eachToken(text, (part, classes) => {
    if (classes !== "code-comment") code += classes === "code-literal" ? "0" : part;
  });
  const last =
    code
      .trimEnd()
      .split(/\n(?=:[a-z]|\?-)/)
      .at(-1)
      ?.trim() ?? "";
  if (/\n\s*$/.test(text) || last === "" || /^:[a-z?][^\n]*$/i.test(last) || /[.\]]$|\)\?$/.test(last)) return false;
  const isBalanced = last.split(/[({]/).length <= last.split(/[)}]/).length;
  return !(last.startsWith("?-") && isBalanced && !/[,|&]$/.test(last));
}
