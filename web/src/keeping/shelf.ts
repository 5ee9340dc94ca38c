// Keeps work in the browser. Each visit writes a record of its own, so that no tab overwrites another's.

import { note, noted } from "./notes.ts";
import type { Work } from "./work.ts";

/** `docs/browser.md` describes this format. */
export interface Kept extends Work {
  id: string;
  changed: number;
  /** Whether the user has changed it, so that it is more than an example or a file. */
  isOwn: boolean;
}

const STORE = "works";
/** The records without a change that stay, as open tabs may be reloaded from them. */
const UNCHANGED = 5;

const isPrecious = ({ isOwn, draft }: Kept): boolean => isOwn || draft !== undefined;

function done<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => {
      resolve(request.result);
    };
    request.onerror = () => {
      reject(request.error ?? new Error("the browser refused"));
    };
  });
}

async function openDatabase(): Promise<IDBDatabase> {
  const opening = indexedDB.open("worldviews", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "id" });
  return done(opening);
}

function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

export class Shelf {
  private readonly database = openDatabase();
  private id = newId();
  private isOwn = false;
  private writes = 0;

  /** `onRefusal` hears that work could not be kept. */
  constructor(private readonly onRefusal: () => void) {}

  get isWriting(): boolean {
    return this.writes > 0;
  }

  /** Newest first. A browser that keeps nothing has none. */
  async all(): Promise<Kept[]> {
    const read = async (): Promise<Kept[]> =>
      done((await this.database).transaction(STORE).objectStore(STORE).getAll() as IDBRequest<Kept[]>);
    const records = (await read().catch(() => [])).map((kept) => ({ ...kept, draft: noted(`draft/${kept.id}`) }));
    return records.sort((left, right) => right.changed - left.changed);
  }

  async earlier(): Promise<Kept[]> {
    return (await this.all()).filter((kept) => kept.id !== this.id && isPrecious(kept));
  }

  /** What this tab had, or else the newest work. Only after a reload does it go on in the same record. */
  async last(): Promise<Work | undefined> {
    const records = await this.all();
    const own = records.find(({ id }) => id === noted("work", "tab"));
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    if (own && navigation?.type === "reload") ({ id: this.id, isOwn: this.isOwn } = own);
    return own ?? records[0];
  }

  /** Leaves the present work among the earlier ones, and tells whether the user had changed it. */
  setAside(): boolean {
    const wasOwn = this.isOwn || noted(`draft/${this.id}`) !== undefined;
    if (wasOwn) this.id = newId();
    this.isOwn = false;
    return wasOwn;
  }

  keepDraft(draft: string | undefined): void {
    if (!note(`draft/${this.id}`, draft) && draft !== undefined) this.onRefusal();
  }

  async keep({ ron, text, files }: Work, isOwn: boolean): Promise<void> {
    this.isOwn ||= isOwn;
    const kept: Kept = { id: this.id, changed: Date.now(), isOwn: this.isOwn, ron, text, files };
    note("work", this.id, "tab");
    this.writes += 1;
    try {
      await this.write((store) => store.put(kept));
      if (noted(`draft/${kept.id}`) === text) note(`draft/${kept.id}`, undefined);
    } catch {
      this.onRefusal();
    } finally {
      this.writes -= 1;
    }
  }

  async forgetEarlier(): Promise<void> {
    await this.forget(await this.all());
  }

  /** Deletes old records that hold nothing of the user's. */
  async tidy(): Promise<void> {
    await this.forget((await this.all()).filter((kept) => !isPrecious(kept)).slice(UNCHANGED));
  }

  private async forget(records: Kept[]): Promise<void> {
    for (const { id } of records.filter((kept) => kept.id !== this.id)) {
      await this.write((store) => store.delete(id));
      note(`draft/${id}`, undefined);
    }
  }

  private async write(change: (store: IDBObjectStore) => void): Promise<void> {
    const transaction = (await this.database).transaction(STORE, "readwrite");
    change(transaction.objectStore(STORE));
    transaction.commit();
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = reject;
    });
  }
}
