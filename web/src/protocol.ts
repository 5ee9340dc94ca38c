// What the page and the worker say to each other. `engine/desk.rs` has the same requests and responses.

/** A part of a text, in units of UTF-16. */
export interface Span {
  from: number;
  to: number;
}

export interface RulePlace extends Span {
  number: number;
}

/** An error or a warning. It has no span if its cause lies in another text. */
export interface Problem {
  span: Span | null;
  message: string;
  hint: string | null;
}

/** The knowledge base: as it is saved, and as the text of the editor. */
export interface State {
  ron: string;
  text: string;
  rules: RulePlace[];
  warnings: Problem[];
}

export interface Completion {
  /** How much of what is typed it replaces. */
  replaces: number;
  word: string;
  about: string | null;
}

export type Request =
  /** Go on from a state, or start empty. Nothing is grounded. */
  | { kind: "resume"; ron: string | null; text: string }
  /** Run an input of the prompt. */
  | { kind: "enter"; input: string }
  /** Make the knowledge base what the text of the editor says. */
  | { kind: "edit"; text: string }
  | { kind: "views"; most: number }
  | { kind: "complete"; typed: string }
  /** All world views with all answer sets, as data. The conformance cases are run by this. */
  | { kind: "list" };

export interface Response {
  /** The replies, as a notebook gets them. */
  html: string;
  errors: Problem[];
  wasStopped: boolean;
  /** Whether there may be more world views than those that are listed. */
  hasMore: boolean;
  /** Absent if the knowledge base is as it was, or if an edit was refused. */
  state?: State;
  completions: Completion[];
  views: { known: string[]; possible: string[]; answerSets: string[][] }[];
}

/** By name, the files of the engine's folder. */
export type Files = Map<string, Uint8Array<ArrayBuffer>>;

/** Why an engine has ended. */
export type Cause = "stop" | "stack" | "memory" | "fault";

/** A `signal` is the URL of a blob, which the page revokes to stop the work. The first one stays. */
export type ToWorker =
  | { kind: "start"; module: WebAssembly.Module; signal: string }
  | { kind: "files"; files: Files }
  | { kind: "request"; request: Request; signal: string };

export type FromWorker =
  | { kind: "progress"; text: string }
  | { kind: "response"; response: Response; written: Files }
  | { kind: "crash"; cause: Cause; detail: string };
