// Opens files of the user's, by the commands that a terminal would take.

import type { Prompt } from "./dialogue/prompt.ts";
import type { Files } from "./protocol.ts";
import type { Workbench } from "./workbench.ts";

/** The engine refuses a larger file, and the page would only hold it in vain. */
const MOST_MEGABYTES = 256;

const isTable = (name: string): boolean => /\.[ct]sv$/i.test(name);
const isSaved = (name: string): boolean => /\.ron$/i.test(name);

export function chooseFiles(then: (files: File[]) => void): void {
  const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  chooser.addEventListener("change", () => {
    then(Array.from(chooser.files ?? []));
  });
  chooser.click();
}

async function read(chosen: File[], workbench: Workbench): Promise<Files> {
  const files: Files = new Map();
  for (const file of chosen) {
    const bytes = file.size > MOST_MEGABYTES << 20 ? undefined : await file.arrayBuffer().catch(() => undefined);
    if (bytes) files.set(file.name, new Uint8Array(bytes));
    else workbench.transcript.remark(`${file.name} cannot be read, or has more than ${MOST_MEGABYTES} MB.`, "alert");
  }
  return files;
}

/** Programs take the place of the present rules unless they are `added`. Tables are only made available. */
export async function openFiles(
  chosen: File[],
  how: "opened" | "added",
  workbench: Workbench,
  prompt: Prompt,
): Promise<void> {
  const files = await read(chosen, workbench);
  const names = Array.from(files.keys());
  const texts = new Map(
    names.filter((name) => !isTable(name)).map((name) => [name, new TextDecoder().decode(files.get(name))]),
  );
  const isNamed = (name: string, text: string): boolean => text.includes(`"${name}"`);
  const isUsed = (name: string): boolean => Array.from(texts.values()).some((text) => isNamed(name, text));
  const programs = names.filter((name) => !isTable(name) && !isSaved(name) && !isUsed(name));
  const saved = names.filter(isSaved);

  const startsAnew = how === "opened" && saved.length === 0 && programs.length > 0;
  if (startsAnew) workbench.clear();
  workbench.addFiles(files);
  for (const name of [...saved, ...programs]) {
    workbench.enter(`:load ${name}`, ({ state, errors }) => {
      // A program with an error goes into the editor, to be mended there.
      if (state || !errors[0] || !startsAnew || programs.length > 1) return;
      workbench.editor.replace(`${/\.(e?lp|asp)$/i.test(name) ? "#notation asp. " : ""}${texts.get(name) ?? ""}`);
      workbench.applyDraft();
    });
  }

  const tables = names.filter((name) => isTable(name) && !isUsed(name));
  const isRead = (name: string): boolean => texts.size === 0 && isNamed(name, workbench.work.text);
  if (tables.some(isRead)) workbench.enter(":reload");
  for (const name of tables.filter((own) => !isRead(own))) {
    // The engine answers with a statement to start from.
    workbench.enter(`:load ${name}`, ({ errors }) => {
      const statement = /^#table.*/ms.exec(errors[0]?.hint ?? "");
      if (statement) prompt.set(statement[0]);
      prompt.focus();
    });
  }
}
