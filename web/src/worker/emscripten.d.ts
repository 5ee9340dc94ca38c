// What is used of the module that emscripten writes.

declare module "engine" {
  export interface FileSystem {
    mkdir(path: string): void;
    chdir(path: string): void;
    readdir(path: string): string[];
    stat(path: string): { ino: number; size: number; mtime: Date; mode: number };
    isFile(mode: number): boolean;
    readFile(path: string): Uint8Array<ArrayBuffer>;
    writeFile(path: string, data: Uint8Array): void;
    unlink(path: string): void;
  }

  export interface Instance {
    FS: FileSystem;
    _serve(): void;
  }

  export default function instantiate(settings: {
    instantiateWasm(imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): object;
    print(line: string): void;
    printErr(line: string): void;
    onAbort(reason: unknown): void;
    noInitialRun: boolean;
  }): Promise<Instance>;
}
