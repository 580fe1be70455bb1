/** Times the built page in Chromium, from inside it, so that the driver's own delays do not count. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Browser, type BrowserContext, chromium, type Page } from "@playwright/test";
import { findProgram } from "../../tests/browser/harness/programs.ts";
import { host } from "../../tests/browser/harness/server.ts";

/** Milliseconds from a user's action to the frame that answers it. */
export interface Responses {
  openings: number[];
  keystrokes: number[];
}

/** Times are in milliseconds. */
export interface PageCosts {
  firstFunction: number[];
  /** From asking for a function until the rest of its file is there too. */
  wholeFiles: number[];
  responses: Record<string, Responses>;
  /** Of a search for what is in the app's own code, and of one for what is only in its packages. */
  firstOwnResults: number;
  firstResults: number;
  wholeSearch: number;
  wasmBytes: number;
}

declare global {
  /** Resolves after the first frame in which the condition holds. */
  var painted: (condition: () => unknown) => Promise<void>;
  var wasmMemory: WebAssembly.Memory;
}

const executablePath = process.env.CHROMIUM || findProgram("chromium");
const HOSTED_ROUNDS = 3;
const SETTLE_MS = 1500;
/** A reader looks at one function for at least this long before the next. */
const GLANCE_MS = 60;
/** It is all over the code, and not so often that the search is cut short. */
const IN_CODE = "http";
const IN_OWN_CODE = "PID file";
const SEARCHES = ["password", "RenderBox.layout", "http client", "encrypt"];
const TYPED = SEARCHES.flatMap((text) => Array.from(text, (_, index) => text.slice(0, index + 1)));

// These two are text because the TypeScript loader adds helpers, which a page lacks, to named functions.
const DEFINE_PAINTED = `globalThis.painted = (condition) => new Promise((resolve, reject) => {
  const deadline = performance.now() + 120000;
  const check = () => condition() ? setTimeout(resolve)
    : performance.now() > deadline ? reject(new Error("nothing was painted")) : requestAnimationFrame(check);
  requestAnimationFrame(check);
})`;
const CATCH_MEMORY = `{
  const { get } = Object.getOwnPropertyDescriptor(WebAssembly.Memory.prototype, "buffer");
  Object.defineProperty(WebAssembly.Memory.prototype, "buffer", {
    get() { globalThis.wasmMemory = this; return get.call(this); },
  });
  // Were the prototype the result, reading it would take it for the memory.
  undefined;
}`;

async function timeDrop(page: Page, apk: string): Promise<number> {
  const input = await page.evaluateHandle(() =>
    document.body.appendChild(Object.assign(document.createElement("input"), { type: "file", hidden: true })),
  );
  await input.setInputFiles(apk);
  return input.evaluate(async (element) => {
    const dataTransfer = new DataTransfer();
    for (const file of Array.from(element.files ?? [])) dataTransfer.items.add(file);
    const start = performance.now();
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
    await painted(() => document.querySelector(".row"));
    return performance.now() - start;
  });
}

/** Until the function is painted, and with `isWhole` also until the rest of its file is. */
function timeOpening(page: Page, address: number, isWhole: boolean): Promise<[number, number]> {
  return page.evaluate(
    async ([hex, waitsForFile]) => {
      const start = performance.now();
      location.hash = `${location.hash.match(/app=\w+/)?.[0]}&show=at:0x${hex}&view=dart`;
      await painted(() => document.querySelector(".heading-facts")?.textContent?.includes(hex));
      const first = performance.now() - start;
      if (!waitsForFile || !document.querySelector('#code[aria-busy="true"]')) return [first, first];
      await painted(() => document.querySelector('#code[aria-busy="false"]'));
      return [first, performance.now() - start];
    },
    [address.toString(16), isWhole] as const,
  );
}

/** Until the worker's answer is painted. The page parses each answer as JSON, which tells when it came. */
function timeKeystroke(page: Page, text: string): Promise<number> {
  return page.evaluate(async (value) => {
    const { parse } = JSON;
    JSON.parse = new Proxy(parse, {
      apply(target, _, [answer]) {
        if (answer.startsWith('{"total"')) JSON.parse = target;
        return target(answer);
      },
    });
    const input = document.querySelector('[role="combobox"][aria-label="Search"]') as HTMLInputElement;
    const start = performance.now();
    Object.assign(input, { value }).dispatchEvent(new Event("input"));
    await painted(() => JSON.parse === parse);
    return performance.now() - start;
  }, text);
}

/** Types searches for as long as `goesOn` says. */
async function timeTyping(page: Page, goesOn: () => Promise<boolean>): Promise<number[]> {
  const times: number[] = [];
  await page.keyboard.press("Control+k");
  await page.waitForTimeout(4 * GLANCE_MS);
  for (const text of TYPED) if (await goesOn()) times.push(await timeKeystroke(page, text));
  await page.keyboard.press("Escape");
  return times;
}

async function timeBrowsing(
  page: Page,
  addresses: number[],
  goesOn: () => Promise<boolean>,
): Promise<number[]> {
  const times: number[] = [];
  for (const address of addresses) {
    if (!(await goesOn())) break;
    times.push((await timeOpening(page, address, false))[0]);
    await page.waitForTimeout(GLANCE_MS);
  }
  return times;
}

/** Gives the times to its first line and, if it `waits`, to its end. */
async function searchCode(page: Page, text: string, waits: boolean): Promise<[number, number]> {
  await page.keyboard.press("Control+k");
  await page.getByRole("combobox", { name: "Search" }).fill(text);
  return page.evaluate(async (untilEnd) => {
    const start = performance.now();
    const keys = { key: "Enter", ctrlKey: true, bubbles: true, cancelable: true };
    document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", keys));
    await painted(() => document.querySelector('progress[aria-label="Searching"]'));
    await painted(() => document.querySelector('[aria-label="Lines that match"] [role="option"]'));
    const first = performance.now() - start;
    if (untilEnd) await painted(() => !document.querySelector('progress[aria-label="Searching"]'));
    return [first, performance.now() - start];
  }, waits);
}

async function startExport(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Export" }).first().click();
  await page.getByRole("button", { name: /^Dart sources/ }).click();
  await page.keyboard.press("Escape");
  await page.locator(".notice progress").waitFor();
}

/** Opens the page, and gives it with the time that a drop takes. */
async function dropOn(browser: Browser | BrowserContext, url: URL, apk: string): Promise<[Page, number]> {
  const page = await browser.newPage();
  await page.setViewportSize({ width: 1440, height: 860 });
  // One that ends before it is asked has no memory to count.
  page.on("worker", (worker) => worker.evaluate(CATCH_MEMORY).catch(() => undefined));
  await page.goto(url.href);
  await page.waitForTimeout(SETTLE_MS);
  await page.evaluate(`void (${DEFINE_PAINTED})`);
  return [page, await timeDrop(page, apk)];
}

async function settle(page: Page): Promise<void> {
  await page.getByRole("region", { name: "URLs and hosts" }).waitFor();
  await page.waitForTimeout(SETTLE_MS);
}

async function memoryOfWorkers(page: Page): Promise<number> {
  const sizes = page
    .workers()
    .map((worker) => worker.evaluate(() => globalThis.wasmMemory?.buffer.byteLength));
  return (await Promise.all(sizes)).reduce((sum, size) => sum + (size ?? 0), 0);
}

/** Each use has a page of its own, so that none finds functions that another has analysed. */
export async function measurePage(url: URL, apk: string, addresses: number[]): Promise<PageCosts> {
  const browser = await chromium.launch({ executablePath });
  const firstFunction: number[] = [];
  async function visit<T>(use: (page: Page) => Promise<T>): Promise<T> {
    const [page, time] = await dropOn(browser, url, apk);
    firstFunction.push(time);
    await settle(page);
    return use(page).finally(() => page.close());
  }
  async function during(start: (page: Page) => Promise<unknown>, progress: string): Promise<Responses> {
    const goesOn = (page: Page) => (): Promise<boolean> =>
      page.evaluate((selector) => document.querySelector(selector) !== null, progress);
    return {
      openings: await visit((page) => start(page).then(() => timeBrowsing(page, addresses, goesOn(page)))),
      keystrokes: await visit((page) => start(page).then(() => timeTyping(page, goesOn(page)))),
    };
  }

  const wholeFiles: number[] = [];
  const atRest = await visit(async (page) => {
    const openings: number[] = [];
    for (const address of addresses) {
      const [first, whole] = await timeOpening(page, address, true);
      openings.push(first);
      wholeFiles.push(whole);
    }
    return { openings, keystrokes: await timeTyping(page, async () => true) };
  });
  const [firstResults, wholeSearch, wasmBytes] = await visit(
    async (page) => [...(await searchCode(page, IN_CODE, true)), await memoryOfWorkers(page)] as const,
  );
  const [firstOwnResults] = await visit((page) => searchCode(page, IN_OWN_CODE, false));
  const responses = {
    "at rest": atRest,
    "during a search": await during(
      (page) => searchCode(page, IN_CODE, false),
      'progress[aria-label="Searching"]',
    ),
    "during an export": await during(startExport, ".notice progress"),
  };
  await browser.close();
  return { firstFunction, wholeFiles, responses, firstOwnResults, firstResults, wholeSearch, wasmBytes };
}

/** The times to the first function on the hosted site. Each visit starts the browser anew, with the same profile. */
export async function measureHosted(site: URL, apk: string): Promise<Record<string, number[]>> {
  const server = await host(fileURLToPath(site));
  const visits: Record<string, number[]> = { "first visit": [], "second visit": [], "third visit": [] };
  for (let round = 0; round < HOSTED_ROUNDS; round++) {
    const profile = mkdtempSync(join(tmpdir(), "dartscope-bench-"));
    for (const times of Object.values(visits)) {
      const browser = await chromium.launchPersistentContext(profile, { executablePath });
      const [page, time] = await dropOn(browser, new URL(server.url), apk);
      times.push(time);
      await settle(page);
      await browser.close();
    }
    rmSync(profile, { recursive: true });
  }
  await server.stop();
  return visits;
}
