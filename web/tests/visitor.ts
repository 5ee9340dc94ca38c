// A user of the page, in a browser profile of their own.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { openSite, prepare, type Site } from "../tools/browser.ts";

export class Visitor {
  constructor(
    readonly page: Page,
    readonly url: string,
  ) {}

  get last(): Locator {
    return this.page.locator("#transcript > .entry").last();
  }

  async visit(url = this.url): Promise<void> {
    await this.page.goto(url);
    await this.settle();
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.settle();
  }

  /** Waits until all inputs have their replies, and the world views are shown. */
  async settle(): Promise<void> {
    await this.page.waitForSelector('body[data-busy="false"] #views[aria-busy="false"]', { state: "attached" });
  }

  async submit(input: string): Promise<void> {
    await this.page.getByRole("textbox", { name: "Prompt" }).focus();
    await this.page.keyboard.insertText(input);
    await this.page.keyboard.press("Enter");
  }

  /** Gives the text of the replies. */
  async enter(input: string): Promise<string> {
    await this.submit(input);
    await this.page.waitForSelector('body[data-busy="false"]');
    return (await this.last.locator(".replies").textContent()) ?? "";
  }

  /** Types a new text into the editor, and has it applied at once. */
  async write(text: string): Promise<void> {
    await this.page.getByRole("textbox", { name: "Program" }).focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press("ControlOrMeta+Enter");
    await this.settle();
  }

  async program(): Promise<string> {
    const lines = this.page.locator("#editor .cm-line:not(:has(.cm-placeholder))");
    return (await lines.allTextContents()).join("\n").trimEnd();
  }

  async text(selector: string): Promise<string> {
    return this.page.locator(selector).innerText();
  }

  async choose(menu: string, item: string | RegExp): Promise<void> {
    await this.page.locator("nav summary", { hasText: menu }).click();
    await this.page.locator("nav [open]").getByRole("button", { name: item }).first().click();
  }

  async save(item: string): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.choose("Save", item)]);
    return readFile(await download.path(), "utf8");
  }

  async open(files: Record<string, string | Buffer>, item = "Open files"): Promise<void> {
    const entries = await this.page.locator(".entry").count();
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.choose("Open", item)]);
    await chooser.setFiles(
      Object.entries(files).map(([name, content]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) })),
    );
    await this.page.locator(".entry").nth(entries).waitFor();
    await this.settle();
  }
}

let site: Site;
before(async () => (site = await openSite()));
after(() => site.close());

/** A test on a first visit. It fails if the page throws, or asks for anything but its own files. */
export function scenario(
  name: string,
  run: (visitor: Visitor, another: () => Promise<Visitor>) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  void test(name, async (context) => {
    const faults: string[] = [];
    const visitor = async (): Promise<Visitor> => {
      const profile = await site.browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
      context.after(() => profile.close());
      profile.on("weberror", (error) => faults.push(String(error.error())));
      profile.on("request", (request) => {
        if (!request.url().startsWith(site.url) && !/^(blob|data):/.test(request.url())) faults.push(request.url());
      });
      return new Visitor(await prepare(await profile.newPage()), site.url);
    };
    const first = await visitor();
    await first.visit();
    await run(first, visitor);
    assert.deepEqual(faults, []);
  });
}
