/** The parts of the page, and the steps that many tests take in it. */

import { readFileSync } from "node:fs";
import { expect, type Locator, type Page } from "@playwright/test";
import { drop, sampleOrSkip } from "./files.ts";

export const SASS = "sass-3.13-android-arm64";

export const heading = (page: Page): Locator => page.getByRole("main").getByRole("heading", { level: 2 });
export const listing = (page: Page): Locator => page.getByRole("grid", { name: "Listing" });
export const cursorRow = (page: Page): Locator => listing(page).getByRole("row", { selected: true });
export const references = (page: Page): Locator =>
  page.getByRole("listbox", { name: "References" }).getByRole("option");
export const button = (page: Page, name: string): Locator => page.getByRole("button", { name, exact: true });

export async function openSample(page: Page, id = SASS): Promise<void> {
  await drop(page, sampleOrSkip(id));
  await expect(page.getByRole("banner")).toContainText(id);
  await expect(page.locator("#code")).toBeAttached();
}

/** Searches, and goes to the first result. */
export async function search(page: Page, text: string): Promise<void> {
  await page.keyboard.press("Control+k");
  await page.getByRole("combobox", { name: "Search" }).fill(text);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog", { name: "Search" })).toBeHidden();
}

export async function showFunction(page: Page, name: string): Promise<void> {
  await search(page, name);
  await expect(heading(page)).toContainText(name);
  await expect(page.locator('#code[aria-busy="true"]')).toHaveCount(0);
}

/** Presses a key that asks for a line of text, and gives it. */
export async function answer(page: Page, key: string, text: string): Promise<void> {
  await page.keyboard.press(key);
  await page.getByRole("dialog").getByRole("textbox").fill(text);
  await page.keyboard.press("Enter");
}

/** Presses a button, and gives the file that it saves. */
export async function downloaded(page: Page, saver: Locator): Promise<Buffer> {
  const download = page.waitForEvent("download");
  await saver.click();
  return readFileSync(await (await download).path());
}
