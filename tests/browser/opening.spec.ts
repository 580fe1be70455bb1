import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Locator } from "@playwright/test";
import { zipSync } from "fflate";
import { BUILDS, drop, expect, keptForOffline, makeApk, sampleOrSkip, test } from "./harness/index.ts";
import {
  answer,
  button,
  heading,
  listing,
  openSample,
  references,
  SASS,
  search,
  showFunction,
} from "./harness/workbench.ts";

function saved(name: string, content: Uint8Array | string) {
  const path = test.info().outputPath(name);
  writeFileSync(path, content);
  return path;
}

const baseApk = () =>
  saved(
    "base.apk",
    zipSync({
      "AndroidManifest.xml": readFileSync(
        new URL("../fixtures/manifests/android-binary.bin", import.meta.url),
      ),
      "assets/flutter_assets/AssetManifest.json": Buffer.from("{}"),
    }),
  );

for (const build of BUILDS) {
  test(`${build}: a Flutter APK shows its build method`, async ({ page, site }) => {
    await page.setViewportSize({ width: 1400, height: 4000 });
    await site.open(build);
    await drop(page, makeApk({ "arm64-v8a": sampleOrSkip("app-3.7-arm64") }));
    await expect(page.getByRole("complementary", { name: "Overview" })).toContainText("org.example.app");
    await showFunction(page, "_MyHomePageState.build");
    await expect(listing(page)).toContainText("Theme.of");
    await expect(listing(page)).toContainText('"Flutter Demo Home Page"');
  });
}

test("a base APK alone names the split to add, and opens with it", async ({ page, site }) => {
  await site.open();
  await drop(page, baseApk());
  await expect(page.getByRole("alert")).toContainText("split_config.arm64_v8a.apk");
  await drop(page, baseApk(), makeApk({ "arm64-v8a": sampleOrSkip(SASS) }, "split_config.arm64_v8a.apk"));
  await expect(page.getByRole("banner")).toContainText("base.apk and 1 more");
  await expect(heading(page)).toContainText("main");
});

test("a folder opens, dropped or chosen", async ({ page, site, context }, info) => {
  const folder = info.outputPath("bundle");
  mkdirSync(`${folder}/lib`, { recursive: true });
  cpSync(sampleOrSkip(SASS), `${folder}/lib/libapp.so`);
  writeFileSync(`${folder}/version.json`, "{}");
  const overview = page.getByRole("complementary", { name: "Overview" });

  await site.open();
  // Only the browser itself can make the entries of a dropped folder.
  const devtools = await context.newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await devtools.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
  await expect(overview).toContainText("bundle/lib/libapp.so");

  await page.reload();
  const chooser = page.waitForEvent("filechooser");
  await button(page, "Choose a folder").click();
  await (await chooser).setFiles(folder);
  await expect(overview).toContainText("bundle/lib/libapp.so");
});

test("arm64 is preferred, and the user can switch", async ({ page, site }) => {
  await site.open();
  await drop(page, makeApk({ x86_64: sampleOrSkip("sass-3.13-x64"), "arm64-v8a": sampleOrSkip(SASS) }));
  const choice = page.getByRole("combobox", { name: "Architecture" });
  await expect(choice).toHaveValue("arm64");
  await page.keyboard.press("3");
  await expect(listing(page)).toContainText("stp");
  await choice.selectOption("x64");
  await expect(listing(page)).toContainText("push");
  await expect(choice).toHaveValue("x64");
});

test("a file that does not open says why, and leaves the open app", async ({ page, site }) => {
  await site.open();
  await openSample(page);
  await drop(
    page,
    saved("debug.apk", zipSync({ "assets/flutter_assets/kernel_blob.bin": new Uint8Array(64) })),
  );
  await expect(page.getByRole("alert")).toContainText("debug build");
  await showFunction(page, "Uri.parse");
});

test("loading can be cancelled", async ({ page, site }) => {
  const started = page.waitForEvent("worker");
  await site.open();
  const worker = await started;
  // Stands in for a disk that does not answer.
  await worker.evaluate("FileReaderSync.prototype.readAsArrayBuffer = () => { for (;;); }; 0");
  await drop(page, sampleOrSkip(SASS));
  const ended = new Promise((resolve) => worker.on("close", resolve));
  await button(page, "Cancel").click();
  await ended;
  await openSample(page);
});

test("a dead worker is reported and replaced, at the same place and with the same notes", async ({
  page,
  site,
}) => {
  const started = page.waitForEvent("worker");
  await site.open();
  await openSample(page);
  await showFunction(page, "Uri.parse");
  await answer(page, "n", "readUrl");
  await expect(heading(page)).toContainText("readUrl");
  await (await started).evaluate("setTimeout(() => { throw new Error('out of memory'); })");
  await expect(page.getByRole("alert")).toContainText(/started again.*out of memory/);
  await expect(heading(page)).toContainText("readUrl");
  await showFunction(page, "int.parse");
  site.problems.splice(0, Infinity, ...site.problems.filter((problem) => !problem.includes("out of memory")));
});

test("another file opens after the host has gone", async ({ page, site }) => {
  await site.open();
  await openSample(page);
  await keptForOffline(page);
  await site.stop();
  await openSample(page, "sass-3.13-x64");
  await showFunction(page, "Uri.parse");
});

test("an obfuscated build says so, and what would help", async ({ page, site }) => {
  await site.open();
  await openSample(page, "obfuscated-3.1-arm64");
  await expect(page.getByRole("complementary")).toContainText(
    /is obfuscated.*symbols file or obfuscation map/,
  );
});

test("markup and direction controls in a name and a string are inert, visible text", async ({
  page,
  site,
}) => {
  const bytes = readFileSync(sampleOrSkip(SASS));
  /** Overwrites a string in the read-only data with UTF-16, whose class id is the next after Latin-1's. */
  const patch = (old: string, text: string) => {
    const at = bytes.indexOf(old);
    bytes.writeUInt32LE(bytes.readUInt32LE(at - 16) + (1 << 12), at - 16);
    bytes.writeUInt32LE(2 * text.length, at - 8);
    expect(bytes.write(text, at, old.length, "utf16le")).toBe(2 * text.length);
  };
  patch("_checkWhitespaceAroundCalculationOperator@216352751", "\u202e<img src onerror=f()>");
  patch('Positional and ":" arguments may not both be used.', "\u2067<img src onerror=s()>");
  const [name, string] = ["\\u{202e}<img src onerror=f()>", "\\u{2067}<img src onerror=s()>"];
  const expectInert = async (where: Locator, text: string) => {
    await expect(where).toContainText(text);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.content()).not.toMatch(/[\u202e\u2067]/);
  };

  await site.open();
  await drop(page, saved("\u202eos.<img>", bytes));
  await expectInert(page.getByRole("banner"), "\\u{202e}os.<img>");
  await page.keyboard.press("/");
  await page.keyboard.type("img src onerror");
  for (const text of [name, string]) await expectInert(page.getByRole("listbox", { name: "Results" }), text);
  await page.getByRole("option", { name }).first().click();
  await expectInert(heading(page), name);
  await expectInert(page.getByRole("tree"), name);
  await search(page, "onerror=s()");
  await references(page).first().click();
  await expectInert(listing(page), string);
  await listing(page).getByRole("link", { name: string }).first().hover();
  await expectInert(page.getByRole("dialog", { name: "String" }), string);
});
