// The folder in which the engine reads and writes the user's files.

import type { FileSystem } from "engine";
import type { Files } from "../protocol.ts";

const PATH = "/files";

export class Folder {
  /** For each file that the page has, what tells its content from another. */
  private readonly marks = new Map<string, string>();

  constructor(private readonly system: FileSystem) {
    system.mkdir(PATH);
    system.chdir(PATH);
  }

  /** Makes these the only files. */
  fill(files: Files): void {
    for (const name of this.names()) this.system.unlink(name);
    this.marks.clear();
    for (const [name, bytes] of files) {
      this.system.writeFile(name, bytes);
      this.marks.set(name, this.mark(name));
    }
  }

  /** The files that the engine has written since the last call. */
  written(): Files {
    const files: Files = new Map();
    for (const name of this.names().filter((own) => this.marks.get(own) !== this.mark(own))) {
      this.marks.set(name, this.mark(name));
      files.set(name, this.system.readFile(name));
    }
    return files;
  }

  private names(): string[] {
    return this.system.readdir(".").filter((name) => this.system.isFile(this.system.stat(name).mode));
  }

  private mark(name: string): string {
    const { ino, size, mtime } = this.system.stat(name);
    return [ino, size, mtime.getTime()].join();
  }
}
