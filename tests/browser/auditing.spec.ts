/** Questions about a whole app: searching its code, its packages and assets, and a debug build's source. */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { strToU8, unzipSync, zipSync } from "fflate";
import { expectNoViolations } from "./harness/axe.ts";
import { DIST, drop, expect, makeApk, sampleOrSkip, test } from "./harness/index.ts";
import {
  answer,
  button,
  cursorRow,
  downloaded,
  heading,
  openSample,
  references,
  SASS,
  search,
  showFunction,
} from "./harness/workbench.ts";

const KERNEL = join(DIST, "../tests/fixtures/kernel");
const hits = (page: Page): Locator =>
  page.getByRole("listbox", { name: "Lines that match" }).getByRole("option");
const results = (page: Page): Locator => page.getByRole("listbox", { name: "Results" }).getByRole("option");

function zipped(name: string, files: Record<string, Uint8Array>): string {
  const path = test.info().outputPath(name);
  writeFileSync(path, zipSync(files, { level: 0 }));
  return path;
}

test.beforeEach(({ site }) => site.open());

test("search in code finds a line, can be stopped, and says what is wrong with an expression", async ({
  page,
}) => {
  await openSample(page);
  await page.keyboard.press("/");
  await page.keyboard.type("--POLL may not");
  await page.keyboard.press("Control+Enter");
  await expect(hits(page).first()).toContainText(/--poll may not be passed.*ExecutableOptions/);
  await hits(page).first().click();
  await expect(heading(page)).toContainText("ExecutableOptions");
  await expectNoViolations(page, "search in code");

  const box = page.getByRole("textbox", { name: "Text to find in the code" });
  await box.fill("/(/");
  await box.press("Enter");
  await expect(page.getByText("This is not a regular expression")).toBeVisible();
  await box.fill("/no such te+xt/");
  await box.press("Enter");
  await box.press("Escape");
  await expect(page.getByText(/^0 lines, stopped at/)).toBeVisible();
});

test("Ctrl+F finds a row that is not drawn", async ({ page }) => {
  await openSample(page);
  await showFunction(page, "new ExecutableOptions._");
  await page.keyboard.press("3");
  await expect(page.locator("#code")).not.toContainText("--poll may not");
  await page.keyboard.press("Control+f");
  await page.keyboard.type("--poll may NOT");
  await expect(cursorRow(page)).toContainText("--poll may not");
  await expect(page.getByRole("search").getByRole("status")).toHaveText("1 of 1 line");
  await expect.poll(() => page.evaluate(() => CSS.highlights.get("found")?.size)).toBe(1);
  await expectNoViolations(page, "find");
  await page.keyboard.press("Escape");
  await expect(page.locator("#code")).toBeFocused();
});

test("a search leaves the focus in the code, and finds notes and old names", async ({ page }) => {
  await openSample(page);
  await button(page, "Switch the theme").click();
  await showFunction(page, "Uri.parse");
  await expect(page.locator("#code")).toBeFocused();
  await answer(page, "n", "readUrl");
  await answer(page, ";", "worth a second look");
  await page.keyboard.press("/");
  for (const [text, first] of [
    ["Uri.parse", /readUrl.*was Uri.parse/],
    ["second look", /worth a second look.*in readUrl/],
  ] as const) {
    await page.getByRole("combobox", { name: "Search" }).fill(text);
    await expect(results(page).first()).toHaveText(first);
  }
  await search(page, "executable/options.dart");
  await expect(page.getByRole("treeitem", { selected: true })).toContainText("src/executable/options.dart");
});

test("a reference shows its line, and c goes on to the same function's calls", async ({ page }) => {
  await openSample(page);
  await showFunction(page, "ExecutableOptions._fail");
  await page.keyboard.press("x");
  await expect(references(page).filter({ hasText: /_fail\(.Compile Sass to CSS/ })).toHaveCount(1);
  await expect(page.getByRole("listbox", { name: "References" })).toBeFocused();
  await page.keyboard.press("c");
  await expect(page.getByRole("region", { name: "Calls" }).locator(".drawer-bar")).toContainText("_fail");
  await expect(page.getByRole("region", { name: "Callees" })).not.toContainText(/Working|stub /);
});

test("merged code keeps the name that led to it", async ({ page }) => {
  await openSample(page, "flet-3.11-arm64");
  await showFunction(page, "_ConnectionTarget.connect.callback");
  await expect(page.locator(".heading-remark")).toContainText(/\d+ functions share this code/);
});

test("a package can be marked as the app's own, and its strings listed alone", async ({ page }) => {
  await openSample(page);
  const own = page.getByRole("region", { name: "The app's own" });
  await button(page, "Count args as the app's own").click();
  await expect(own).toContainText("args");
  await page.reload();
  await expect(page.getByRole("status")).toContainText(`a place in ${SASS}`);
  await openSample(page);
  await expect(own).toContainText("args");

  await button(page, "Strings").click();
  await page
    .getByRole("textbox", { name: "Filter strings" })
    .fill("/^--poll may not|^Could not find an option named/");
  const strings = page.getByRole("listbox", { name: "Strings" }).getByRole("option");
  await page.getByRole("combobox", { name: "Whose strings" }).selectOption("sass");
  await expect(strings).toHaveText([/--poll/]);
  await page.keyboard.press("Tab");
  await button(page, "Count args as the app's own").click();
  await expect(own).not.toContainText("args");
});

test("assets are shown, saved and linked with their code, and run nothing", async ({ page }) => {
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="throw 1"><script>throw 2</script></svg>';
  const assets = {
    "a.svg": svg,
    "b.html": "<script>throw 3</script>",
    "c.json": '{"key":[1]}',
    "assets/libapp_preload.so": "\0ELF",
  };
  const apk = zipped("app.apk", {
    "lib/arm64-v8a/libapp.so": readFileSync(sampleOrSkip("app-3.10-arm64")),
    ...Object.fromEntries(
      Object.entries(assets).map(([path, text]) => [`assets/flutter_assets/${path}`, strToU8(text)]),
    ),
  });
  await drop(page, apk);
  await button(page, "Assets").click();
  const show = (name: string) =>
    page.getByRole("listbox", { name: "Assets" }).getByRole("option", { name }).click();
  await show("a.svg");
  await expect(page.getByRole("img", { name: "a.svg" })).toHaveJSProperty("naturalWidth", 9);
  await show("b.html");
  await expect(page.locator("#code")).toHaveText(`1${assets["b.html"]}`);
  await show("c.json");
  await expect(page.locator("#code .row")).toHaveCount(5);
  expect(`${await downloaded(page, button(page, "Save"))}`).toBe(assets["c.json"]);
  await expectNoViolations(page, "assets");

  await show("libapp_preload.so");
  await page.getByRole("button", { name: /^Named in/ }).click();
  await references(page).filter({ hasText: "_DemoState._apply" }).first().click();
  await expect(heading(page)).toContainText("_apply");
  await button(page, "Show the asset").click();
  await expect(heading(page)).toHaveText("assets/libapp_preload.so");
});

test("a debug build's source is listed, searched and saved byte for byte", async ({ page }) => {
  await drop(
    page,
    zipped("debug.apk", { "assets/flutter_assets/kernel_blob.bin": readFileSync(join(KERNEL, "shop.dill")) }),
  );
  await expect(heading(page)).toHaveText("package:shop/main.dart");
  await expect(page.locator("#code")).toContainText("crème brûlée 🍮");
  await page.keyboard.press("/");
  await expect(page.getByRole("textbox", { name: "Text to find in the code" })).toBeFocused();
  await page.keyboard.type("values.fold\n");
  await hits(page).click();
  await expect(heading(page)).toHaveText("package:shop/src/basket.dart");
  await expect(page.locator("#code .selected")).toContainText(/^6 .*values.fold/);
  await expectNoViolations(page, "a debug build");

  const files = unzipSync(await downloaded(page, button(page, "Save all the source")));
  const sources = {
    "shop/main.dart": "shop/lib/main.dart",
    "shop/src/basket.dart": "shop/lib/src/basket.dart",
    "greeter/greeter.dart": "pub-cache/greeter/lib/greeter.dart",
  };
  expect(Object.keys(files)).toEqual(Object.keys(sources));
  for (const [path, source] of Object.entries(sources))
    expect(Buffer.from(files[path] ?? [])).toEqual(readFileSync(join(KERNEL, source)));
});

test("symbols survive a dead worker, and a reload once recent apps are kept", async ({ page, site }) => {
  const NAME = "PaintingContext.paintChild";
  const keep = page.getByRole("checkbox", { name: "Keep recent apps" });
  const stored = () => page.evaluate(async () => (await indexedDB.databases()).map(({ name }) => name));
  await expect.poll(() => page.workers().length).toBe(1);
  const [worker] = page.workers();
  await drop(page, sampleOrSkip("obfuscated-3.1-arm64"), sampleOrSkip("obfuscated-3.1-arm64.symbols"));
  await expect(page.getByText("Names and lines are now from")).toBeVisible();
  await showFunction(page, NAME);
  await worker?.evaluate("setTimeout(() => { throw new Error('out of memory'); })");
  await expect(page.getByRole("alert")).toContainText("started again");
  await expect(heading(page)).toContainText(NAME);
  site.problems.splice(0, Infinity, ...site.problems.filter((problem) => !problem.includes("out of memory")));
  expect(await stored()).not.toContain("dartscope-recent");

  await keep.check();
  await expect(page.getByRole("region", { name: "Recent apps" })).toContainText("with names");
  await page.reload();
  await expect(heading(page)).toContainText(NAME);
  await button(page, "Clear").click();
  await expect(button(page, "Clear")).toBeHidden();
  await page.reload();
  await expect(page.getByRole("status")).toContainText("a place in obfuscated-3.1-arm64");
});

test("switching architecture stays in the function", async ({ page }) => {
  await drop(
    page,
    makeApk({ "arm64-v8a": sampleOrSkip("sass-3.13-arm64"), x86_64: sampleOrSkip("sass-3.13-x64") }),
  );
  await expect(heading(page)).toBeVisible();
  await showFunction(page, "Uri.parse");
  await page.getByRole("combobox", { name: "Architecture" }).selectOption("x64");
  await expect(page.getByRole("complementary")).toContainText("x86_64/libapp.so");
  await expect(heading(page)).toContainText("Uri.parse");
});

test("the first page leads to the guide, and that to the rest of the manual", async ({ page }) => {
  await page.getByRole("link", { name: "Read the guide" }).click();
  await expect(page.getByRole("img").first()).not.toHaveJSProperty("naturalWidth", 0);
  await page.getByRole("link", { name: "inputs.md" }).first().click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(/Inputs|What opens/);
});
