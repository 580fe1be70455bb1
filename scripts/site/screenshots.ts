/** Takes the pictures in docs/images from dist/ and the sample below: `npx tsx scripts/site/screenshots.ts`. */

import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";
import { drop } from "../../tests/browser/harness/files.ts";
import { findProgram } from "../../tests/browser/harness/programs.ts";
import { cachedPath, sampleWithId } from "../samples/manifest.ts";

const SAMPLE = "app-3.10-arm64";
const SETTLE_MS = 1500;
const inProject = (path: string): URL => new URL(`../../${path}`, import.meta.url);

const executablePath = process.env.CHROMIUM || findProgram("chromium");
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1360, height: 780 } });

async function press(...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

async function search(text: string): Promise<void> {
  await press("/");
  await page.getByRole("combobox", { name: "Search" }).fill(text);
}

async function show(name: string): Promise<void> {
  await search(name);
  await press("Enter");
  await page.getByRole("heading", { name }).waitFor();
}

async function take(name: string): Promise<void> {
  await page.waitForTimeout(SETTLE_MS);
  await page.screenshot({ path: fileURLToPath(inProject(`docs/images/${name}.png`)) });
}

await page.goto(inProject("dist/dartscope.html").href);
await page.getByRole("button", { name: "Try a sample" }).waitFor();
await drop(page, cachedPath(sampleWithId(SAMPLE)));
await page.getByRole("region", { name: "URLs and hosts" }).waitFor();
await show("_DemoState.build");
await take("screenshot");
await search("patch");
await take("search");
await press("Escape");
await page.emulateMedia({ colorScheme: "dark" });
await show("FlutterPatcher.applyPatchBytes");
await press("1", "o", "v", "x");
await take("graph");
await browser.close();
