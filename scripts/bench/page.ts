/** Times the built page in Chromium, from inside it, so that the driver's own delays do not count. */

import { chromium, type Page } from "@playwright/test";
import { findProgram } from "../../tests/browser/harness/programs.ts";

export interface PageCosts {
  /** Milliseconds, as are the next two. */
  firstListing: number[];
  openings: number[];
  keystrokes: number[];
  wasmBytes: number;
}

declare global {
  /** Resolves after the first frame in which the condition holds. */
  var painted: (condition: () => unknown) => Promise<void>;
  var wasmMemory: WebAssembly.Memory;
}

const SETTLE_MS = 1500;
const SEARCHES = ["password", "RenderBox.layout", "http client", "encrypt"];

// These two are text because the TypeScript loader adds helpers, which a page lacks, to named functions.
const DEFINE_PAINTED = `globalThis.painted = (condition) => new Promise((resolve, reject) => {
  const deadline = performance.now() + 20000;
  const check = () => condition() ? setTimeout(resolve)
    : performance.now() > deadline ? reject(new Error("nothing was painted")) : requestAnimationFrame(check);
  requestAnimationFrame(check);
})`;
const CATCH_MEMORY = `{
  const { get } = Object.getOwnPropertyDescriptor(WebAssembly.Memory.prototype, "buffer");
  Object.defineProperty(WebAssembly.Memory.prototype, "buffer", {
    get() { globalThis.wasmMemory = this; return get.call(this); },
  });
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

function timeOpening(page: Page, address: number): Promise<number> {
  return page.evaluate(async (hex) => {
    const start = performance.now();
    location.hash = `${location.hash.match(/app=\w+/)?.[0]}&show=at:0x${hex}`;
    await painted(() => document.querySelector(".heading-facts")?.textContent?.includes(hex));
    return performance.now() - start;
  }, address.toString(16));
}

/** Until the worker's answer is painted. The page parses each answer as JSON, which tells when it came. */
function timeKeystroke(page: Page, text: string): Promise<number> {
  return page.getByRole("combobox", { name: "Search" }).evaluate(async (input: HTMLInputElement, value) => {
    const { parse } = JSON;
    JSON.parse = new Proxy(parse, {
      apply(target, _, [answer]) {
        JSON.parse = target;
        return target(answer);
      },
    });
    const start = performance.now();
    Object.assign(input, { value }).dispatchEvent(new Event("input"));
    await painted(() => JSON.parse === parse);
    return performance.now() - start;
  }, text);
}

export async function measurePage(
  url: URL,
  apk: string,
  addresses: number[],
  rounds: number,
): Promise<PageCosts> {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM || findProgram("chromium") });
  const costs: PageCosts = { firstListing: [], openings: [], keystrokes: [], wasmBytes: 0 };
  for (let round = 1; round <= rounds; round++) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
    await page.goto(url.href);
    await page.waitForTimeout(SETTLE_MS);
    const [worker] = page.workers();
    if (!worker) throw new Error("the page started no worker");
    await worker.evaluate(CATCH_MEMORY);
    await page.evaluate(`void (${DEFINE_PAINTED})`);
    costs.firstListing.push(await timeDrop(page, apk));
    if (round === rounds) {
      await page.getByRole("region", { name: "URLs and hosts" }).waitFor();
      for (const address of addresses) costs.openings.push(await timeOpening(page, address));
      await page.keyboard.press("Control+k");
      await page.waitForTimeout(SETTLE_MS);
      const typed = SEARCHES.flatMap((text) => Array.from(text, (_, index) => text.slice(0, index + 1)));
      for (const text of typed) costs.keystrokes.push(await timeKeystroke(page, text));
      costs.wasmBytes = await worker.evaluate(() => wasmMemory.buffer.byteLength);
    }
    await page.close();
  }
  await browser.close();
  return costs;
}
