// Small texts that the browser keeps at once, even while the page is closing. It may refuse to.

function storage(scope: "browser" | "tab"): Storage {
  return scope === "tab" ? sessionStorage : localStorage;
}

export function noted(name: string, scope: "browser" | "tab" = "browser"): string | undefined {
  try {
    return storage(scope).getItem(`worldviews/${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Keeps a text, or without one forgets it, and tells whether that worked. */
export function note(name: string, text: string | undefined, scope: "browser" | "tab" = "browser"): boolean {
  try {
    if (text === undefined) storage(scope).removeItem(`worldviews/${name}`);
    else storage(scope).setItem(`worldviews/${name}`, text);
    return true;
  } catch {
    return false;
  }
}
