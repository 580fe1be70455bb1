/** Whole constants, enums, crash logs and the bytes of instructions. */

import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { expect, sampleOrSkip, test } from "./harness/index.ts";
import {
  button,
  cursorRow,
  heading,
  listing,
  openSample,
  references,
  SASS,
  search,
  showFunction,
} from "./harness/workbench.ts";

const clipboard = (page: Page): Promise<string> => page.evaluate(() => navigator.clipboard.readText());

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

test("finds a long table by its last entry, and copies all of it", async ({ page, site }) => {
  await site.open();
  await openSample(page, "flet-3.11-arm64");
  await search(page, `${0x2d02ef8d}`);
  await button(page, "Whole value").click();
  await expect(page.getByRole("region", { name: "Value" })).toContainText("0x2d02ef8d]");
  await button(page, "Copy").click();
  // The table of CRC-32, from its polynomial.
  const step = (crc: number): number => (crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1) >>> 0;
  const table = Array.from({ length: 256 }, (_, byte) => Array.from({ length: 8 }).reduce(step, byte));
  expect((await clipboard(page)).slice("const [".length, -1).split(", ").map(Number)).toEqual(table);
});

test("gives a list of bytes as hex and base64, and lists an enum's values", async ({ page, site }) => {
  await site.open();
  await openSample(page);
  await button(page, "Pool").click();
  await page.getByLabel(/^Filter /).fill("0xbb");
  await page.getByRole("option").filter({ hasText: "[239, 187, 191]" }).click();
  await button(page, "Whole value").click();
  for (const [form, text] of Object.entries({ Hex: "efbbbf", Base64: "77u/" })) {
    await button(page, form).click();
    await expect(page.getByRole("region", { name: "Value" })).toHaveText(text);
  }
  await page.keyboard.press("Escape");

  await search(page, "BinaryOperator");
  const modulo = page.getByRole("listitem").filter({ hasText: "index 13" });
  await expect(modulo).toContainText('"%"');
  await modulo.getByRole("link", { name: "modulo", exact: true }).click();
  await expect(references(page).filter({ hasText: "StylesheetParser._expression" }).first()).toBeVisible();
});

test("names the frames of a pasted log, and goes to one", async ({ page, site }) => {
  await site.open();
  await openSample(page);
  // llvm-addr2line gives these for the address.
  const frame = "#00 pc 0000000000200010  /data/app/lib/arm64/libapp.so";
  await page.evaluate((text) => navigator.clipboard.writeText(text), `<b>signal 11</b>\n${frame}`);
  await page.keyboard.press("Control+v");
  const frames = page.getByRole("region", { name: "Frames" });
  await expect(frames).toContainText("<b>signal 11</b>");
  await expect(frames).toContainText(
    "_OperatorEqualsAndHashCode._hashCode (dart:_compact_hash:285), inlined into",
  );
  await expect(frames).toContainText(
    "BuilderInfo._addField (package:protobuf/src/protobuf/builder_info.dart:154)",
  );
  await frames.getByRole("link").last().click();
  await expect(heading(page)).toContainText("BuilderInfo._addField");
  await expect(cursorRow(page)).toBeVisible();
  await expect(frames).toBeHidden();

  await button(page, "Crash log").click();
  await page.getByRole("textbox", { name: "Log" }).fill(`${frame} (BuildId: 77aa)`);
  await expect(page.getByRole("alert")).toContainText("from the build 77aa");
});

test("shows and copies each instruction's bytes and their offset in the file", async ({ page, site }) => {
  await site.open();
  await openSample(page);
  await showFunction(page, "Uri.parse");
  await page.keyboard.press("3");
  await button(page, "Bytes").click();
  const row = listing(page).getByRole("row").nth(2);
  await expect(row).toContainText(/^\w+: \w{8} /);
  await row.click({ position: { x: 5, y: 5 } });
  await page.keyboard.press("Control+c");
  const [offset = "", bytes] = (await clipboard(page)).split(/:? +/);
  const start = Number.parseInt(offset, 16);
  expect(bytes).toBe(readFileSync(sampleOrSkip(SASS)).toString("hex", start, start + 4));
});
