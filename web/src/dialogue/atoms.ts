// Finds the ground atoms in a formula, or in a list of them.

import type { Span } from "../protocol.ts";

const STRING = /"(\\.|[^"\\])*"/g;
/** An atom after any operators. Its arguments have been blanked. */
const LITERAL = /^(\s*(?:(?:not|[KMCA])\s+|[!¬])*)(-?[_']*[a-z][\w']*(?:\(\.*\))?)\s*$/;
const VARIABLE = /(?<![\w'])(_*[A-Z]|_(?![\w']))/;

/** The text with a period for each character within brackets. */
function outline(text: string): string {
  let depth = 0;
  return text.replace(/[^]/g, (character) => {
    if (")}".includes(character)) depth -= 1;
    const shown = depth > 0 ? "." : character;
    if ("({".includes(character)) depth += 1;
    return shown;
  });
}

export function atomsIn(text: string): Span[] {
  const bare = text.replace(STRING, (string) => "0".repeat(string.length));
  const atoms: Span[] = [];
  for (const { 0: part, index } of outline(bare).matchAll(/[^,]+/g)) {
    const [, operators, atom] = LITERAL.exec(part) ?? [];
    if (operators === undefined || atom === undefined) continue;
    const from = index + operators.length;
    if (!VARIABLE.test(bare.slice(from, from + atom.length))) atoms.push({ from, to: from + atom.length });
  }
  return atoms;
}
