// What `tools/bundle.ts` puts into the page.

/** The script of the worker. It is part of the page, so that a restart needs no network. */
declare const WORKER_SOURCE: string;
declare const ENGINE_URL: string;
/** The programs of `examples/`. */
declare const PAPER_EXAMPLES: { paper: string; title: string; text: string }[];
