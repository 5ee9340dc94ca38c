// All that it takes to go on with a knowledge base.

import type { Files } from "../protocol.ts";

export interface Work {
  /** As `:save` writes it; `null` if it is empty. */
  ron: string | null;
  /** The text that the engine has taken. */
  text: string;
  /** The text of the editor, if that differs. */
  draft?: string | undefined;
  files: Files;
}

export function workOf(draft?: string): Work {
  return { ron: null, text: "", draft, files: new Map() };
}
