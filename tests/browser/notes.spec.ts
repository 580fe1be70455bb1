import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Page } from "@playwright/test";
import { drop, expect, test } from "./harness/index.ts";
import {
  answer,
  button,
  cursorRow,
  heading,
  listing,
  openSample,
  search,
  showFunction,
} from "./harness/workbench.ts";

const FIXTURE = fileURLToPath(new URL("../fixtures/notes-version-1.json", import.meta.url));

async function exported(page: Page, name: string) {
  const download = page.waitForEvent("download");
  await button(page, name).click();
  const path = test.info().outputPath("exported.json");
  await (await download).saveAs(path);
  return path;
}

async function renameFail(page: Page, name: string) {
  await showFunction(page, "ExecutableOptions._fail");
  await answer(page, "n", name);
  await expect(heading(page)).toContainText(name);
}

test.beforeEach(async ({ page, site }) => {
  await site.open();
  await openSample(page);
});

test("notes outlast a reload, and go to a clean profile as a file", async ({ page, site, browser }) => {
  await renameFail(page, "giveUp");
  await expect(page.getByRole("treeitem", { selected: true })).toHaveText("giveUp");
  await answer(page, "g", "344af4");
  await expect(heading(page)).toContainText("_ensureSources");
  await answer(page, ";", "the usage error");
  await expect(listing(page)).toContainText("the usage error");
  await page.keyboard.press("b");
  await expect(listing(page).getByRole("img", { name: "Bookmarked" })).toBeVisible();

  await page.reload();
  await openSample(page);
  await expect(listing(page)).toContainText("giveUp");
  await button(page, "Notes").click();
  const file = await exported(page, "Export notes");

  const clean = await (await browser.newContext()).newPage();
  await clean.goto(site.url);
  await openSample(clean);
  await button(clean, "Notes").click();
  await expect(clean.getByText("Press n to rename")).toBeVisible();
  const chooser = clean.waitForEvent("filechooser");
  await button(clean, "Import notes").click();
  await (await chooser).setFiles(file);
  await expect(clean.getByRole("option")).toHaveText([/Bookmark/, /giveUp/, /the usage error/]);
  await clean.getByRole("option").last().click();
  const dart = clean.getByRole("grid", { name: "Dart" });
  await expect(dart).toContainText("the usage error");
  await expect(dart).toContainText("giveUp");
  await clean.context().close();
});

test("a class and a field are renamed everywhere, and undo brings the names back", async ({ page }) => {
  await search(page, "/^ExecutableOptions$/");
  await expect(heading(page)).toHaveText("class ExecutableOptions");
  await answer(page, "n", "Flags");
  await expect(page.getByRole("link", { name: "Flags.usage" })).toBeVisible();
  await page.locator('[data-link="field:754:0x8"]').hover();
  await answer(page, "n", "parsedByHand");
  await expect(page.getByRole("main")).toContainText("parsedByHand");
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+z");
  await expect(heading(page)).toHaveText("class ExecutableOptions");
  await expect(page.getByRole("main")).not.toContainText("parsedByHand");
});

test("a dropped file in UTF-16 asks before it replaces a name", async ({ page }, info) => {
  await renameFail(page, "mine");
  const path = info.outputPath("windows.json");
  writeFileSync(path, `\ufeff${readFileSync(FIXTURE, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
  await drop(page, path);
  await expect(page.getByRole("dialog")).toContainText(/mine.*failWithUsage/);
  await button(page, "Keep the saved").click();
  await showFunction(page, "mine");
  await answer(page, "g", "344af4");
  await expect(cursorRow(page)).toContainText("stdin and “:” don't mix");
});

test("another build's file is refused", async ({ page }) => {
  await openSample(page, "sass-3.13-x64");
  await drop(page, FIXTURE);
  await expect(page.getByRole("alert")).toContainText("another build");
  await button(page, "Notes").click();
  await expect(page.getByText("Press n to rename")).toBeVisible();
});

test("a second tab sees the first one's notes, and does not overwrite them unasked", async ({
  page,
  site,
  context,
}) => {
  const second = await context.newPage();
  await second.goto(site.url);
  await openSample(second);
  await showFunction(second, "ExecutableOptions._fail");
  await second.keyboard.press("n");
  await second.getByRole("textbox", { name: "Name" }).fill("second");
  await renameFail(page, "first");
  await expect(second.locator("main h2")).toContainText("first");
  await second.keyboard.press("Enter");
  await button(second, "Use the new").click();
  await expect(heading(page)).toContainText("second");
});

test("a failed save is reported, and loses nothing", async ({ page }) => {
  const working = await page.evaluateHandle(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("The quota is used up.", "QuotaExceededError");
    };
    return put;
  });
  await renameFail(page, "unsaved");
  await expect(page.getByRole("alert")).toContainText("The quota is used up.");
  expect(readFileSync(await exported(page, "Export notes"), "utf8")).toContain('"unsaved"');

  await working.evaluate((put) => void Object.assign(IDBObjectStore.prototype, { put }));
  await button(page, "Try again").click();
  await expect(page.getByRole("alert")).toBeHidden();
  await page.reload();
  await openSample(page);
  await expect(heading(page)).toContainText("unsaved");
});

test("notes and settings that the first release left in the browser open whole", async ({ page }) => {
  const notes = JSON.parse(readFileSync(FIXTURE, "utf8"));
  await page.evaluate(async (stored) => {
    const settings = {
      version: 1,
      theme: "dark",
      overviewOpen: true,
      sidebar: 411,
      overview: 330,
      drawer: 230,
    };
    localStorage.setItem("dartscope-settings", JSON.stringify(settings));
    const opening = indexedDB.open("dartscope");
    opening.onupgradeneeded = () => opening.result.createObjectStore("notes");
    await new Promise((resolve) => opening.addEventListener("success", resolve));
    const writing = opening.result.transaction("notes", "readwrite");
    writing.objectStore("notes").put(stored, stored.snapshot);
    await new Promise((resolve) => writing.addEventListener("complete", resolve));
  }, notes);

  await page.reload();
  await openSample(page);
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await expect(page.locator('.splitter-sidebar[aria-valuenow="411"]')).toHaveCount(1);
  await showFunction(page, "failWithUsage");
  await button(page, "Notes").click();
  expect(JSON.parse(readFileSync(await exported(page, "Export notes"), "utf8"))).toMatchObject(notes);
});
