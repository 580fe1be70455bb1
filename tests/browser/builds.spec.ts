/** Names from other files, and comparing two builds. */

import { copyFileSync, writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { drop, expect, sampleOrSkip, test } from "./harness/index.ts";

const SLOW = { timeout: 60_000 };
/** The symbols file has this name at this address. */
const [NAME, ADDRESS] = ["PaintingContext.paintChild", "0x13934c"];

test.describe.configure({ timeout: 180_000 });

async function headingAt(page: Page, address: string) {
  await page.evaluate((link) => {
    const fields = new URLSearchParams(location.hash.slice(1));
    location.hash = `app=${fields.get("app")}&show=${link}`;
  }, `fn:${address}`);
  return page.locator(".heading");
}

test("a second app names an obfuscated one, and its symbols then replace the guesses", async ({
  page,
  site,
}) => {
  await site.open();
  await drop(page, sampleOrSkip("obfuscated-3.1-arm64"));
  await expect(page.getByText("This build is obfuscated")).toBeVisible(SLOW);
  await drop(page, sampleOrSkip("app-3.1-arm64"));
  await page.getByRole("button", { name: "Use it as a reference" }).click();
  await expect(page.getByText(/functions named from app-3.1-arm64/)).toBeVisible(SLOW);
  await expect(page.getByRole("complementary", { name: "Overview" })).toContainText(
    "fonts.gstatic.com",
    SLOW,
  );
  const heading = await headingAt(page, ADDRESS);
  await expect(heading.locator("h2 .inferred").first()).toContainText(NAME);
  await expect(heading).toContainText("Inferred: the reference has");

  await drop(page, sampleOrSkip("obfuscated-3.1-x64.symbols"));
  await expect(page.getByRole("alert")).toContainText("These symbols are for x64", SLOW);
  await drop(page, sampleOrSkip("obfuscated-3.1-x64.symbols"), sampleOrSkip("obfuscated-3.1-arm64.symbols"));
  await expect(heading).not.toContainText("Inferred", SLOW);
  await expect(heading).toContainText(NAME);
  await expect(page.getByRole("button", { name: "Add symbols" })).toBeHidden();
});

test("a reference and a map can come with the app", async ({ page, site }) => {
  const map = test.info().outputPath("map.json");
  writeFileSync(map, Buffer.from('\ufeff["Chosen","LG"]', "utf16le"));
  await site.open();
  await drop(page, sampleOrSkip("app-3.1-arm64"), map, sampleOrSkip("obfuscated-3.1-arm64"));
  await expect(page.getByText(/functions named from app-3.1-arm64/)).toBeVisible(SLOW);
  await expect(await headingAt(page, ADDRESS)).toContainText(NAME);
  await expect(await headingAt(page, "0x311aa0")).toContainText("assert type is Chosen");
});

test("shows what changed since an earlier build, and carries its notes over", async ({ page, site }) => {
  const earlier = test.info().outputPath("earlier.so");
  copyFileSync(sampleOrSkip("earlier-3.6-arm64"), earlier);
  await site.open();
  await drop(page, earlier);
  await expect(page.locator(".heading")).toBeVisible(SLOW);
  await expect(await headingAt(page, "0x236b00")).toContainText("_minimax");
  await page.getByRole("button", { name: "Rename" }).click();
  await page.getByRole("textbox", { name: "Name" }).fill("searchMoves");
  await page.keyboard.press("Enter");
  await expect(page.locator(".heading")).toContainText("searchMoves");

  await drop(page, sampleOrSkip("app-3.6-arm64"));
  await expect(page).toHaveTitle(/app-3.6-arm64/, SLOW);
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Compare with an earlier build" }).click();
  await (await chooser).setFiles(earlier);
  const view = page.getByRole("dialog", { name: "Changes since earlier.so" });
  await expect(view).toContainText("Strings: 3 added", SLOW);
  await view.getByRole("textbox", { name: "Filter changes" }).fill("minimax");
  await expect(view.getByRole("option")).toHaveCount(1);
  await expect(view).toContainText("Before: _TicTacToeAppState._minimax");
  await expect(view.locator(".half.added").first()).toBeVisible();

  await view.getByRole("button", { name: "Dart", exact: true }).click();
  await expect(view.locator(".half.added", { hasText: /;$|\{$/ }).first()).toBeVisible();

  await view.getByRole("button", { name: "Carry 1 note over" }).click();
  await expect(view.getByRole("status")).toHaveText("Carried 1 note.");
  await view.getByRole("button", { name: "Go to the function" }).click();
  await expect(page.locator(".heading")).toContainText("searchMoves");

  const compare = () => page.getByRole("button", { name: "Compare with an earlier build" }).click();
  await compare();
  await view.getByRole("textbox", { name: "Filter changes" }).fill("");
  await expect(view.getByRole("option", { selected: true })).toContainText("_minimax");
  await page.keyboard.press("Escape");
  await expect(view).toBeHidden();
  await compare();
  await expect(view.getByRole("option", { selected: true })).toContainText("_minimax");
});
