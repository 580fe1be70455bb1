import { drop, expect, makeApk, sampleOrSkip, test } from "./harness/index.ts";
import {
  answer,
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

const MESSAGE = "--poll may not be passed without --watch.";

test("from a string to its user, to the caller, and back", { tag: "@firefox" }, async ({ page, site }) => {
  await site.open();
  await drop(page, makeApk({ "arm64-v8a": sampleOrSkip(SASS) }));
  await expect(heading(page)).toContainText("main");
  await search(page, "poll may not be passed");
  await references(page).first().click();
  await expect(heading(page)).toContainText("new ExecutableOptions._");
  await expect(cursorRow(page)).toContainText(MESSAGE);

  await page.keyboard.press("l");
  await page.keyboard.press("x");
  await references(page).filter({ hasText: "ExecutableOptions.parse" }).click();
  await expect(heading(page)).toContainText("ExecutableOptions.parse");
  await expect(cursorRow(page)).toContainText("ExecutableOptions._");

  await page.keyboard.press("Escape");
  await expect(cursorRow(page)).toContainText(MESSAGE);
  await page.evaluate(() => history.forward());
  await expect(heading(page)).toContainText("ExecutableOptions.parse");
});

test.describe(() => {
  test.beforeEach(async ({ page, site }) => {
    await site.open();
    await openSample(page);
  });

  test("a virtual call leads to an implementation", async ({ page }) => {
    await listing(page)
      .getByRole("link", { name: /length/ })
      .and(page.locator('[data-link^="virtual:"]'))
      .first()
      .click();
    await page
      .getByRole("dialog", { name: "Virtual call" })
      .getByRole("link", { name: /\.length$/ })
      .first()
      .click();
    await expect(heading(page)).toContainText(".length");
  });

  test("the tree opens on main, filters, and works by keys", async ({ page }) => {
    const tree = page.getByRole("tree");
    await expect(tree.getByRole("treeitem", { selected: true })).toHaveText("main");
    await page.getByRole("textbox", { name: "Filter functions" }).fill("_ensureSources");
    await expect(tree.getByRole("treeitem")).toHaveText([
      /^sass/,
      /options\.dart/,
      /ExecutableOptions/,
      "_ensureSources",
    ]);
    for (const key of ["ArrowDown", "End", "Enter"]) await page.keyboard.press(key);
    await expect(heading(page)).toContainText("ExecutableOptions._ensureSources");
    for (const key of ["ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
    await expect(tree.getByRole("treeitem")).toHaveCount(3);
  });

  test("search takes regular expressions and addresses, and explains a bad expression", async ({ page }) => {
    await search(page, "/^Uri\\.pa.*e$/");
    await expect(heading(page)).toContainText("Uri.parse");
    await search(page, "0x344e7c");
    await expect(heading(page)).toContainText("ExecutableOptions._fail");
    await page.keyboard.press("/");
    await page.keyboard.type("/(/");
    await expect(page.getByRole("dialog")).toContainText("not a regular expression");
  });

  test("addresses are rebased, both as shown and as typed", async ({ page }) => {
    await page.keyboard.press("3");
    await page.getByTitle("Rebase addresses").click();
    await page.keyboard.type("0x7000000000");
    await page.keyboard.press("Enter");
    await answer(page, "g", "7000000001");
    await expect(page.getByRole("dialog")).toContainText("No function is at that address");
    await page.keyboard.press("Escape");
    await answer(page, "g", "7000344af4");
    await expect(cursorRow(page)).toContainText(/7000344af4.*may not both be used/);
  });

  test("the URL holds the view, for this snapshot only", async ({ page }) => {
    await page.keyboard.press("3");
    await answer(page, "g", "344af4");
    await expect(page).toHaveURL(/#app=\w+&show=at:0x344af4&view=instructions$/);
    await page.reload();
    await openSample(page);
    await expect(cursorRow(page)).toContainText("344af4");
    await openSample(page, "sass-3.13-x64");
    await expect(heading(page)).toContainText("main");
  });

  test("a picked register is lit, cards explain, and rows copy as text", async ({ page, context }) => {
    await page.keyboard.press("3");
    const pool = listing(page).getByText("PP", { exact: true });
    await pool.first().click();
    await expect(listing(page).locator(".lit")).toHaveCount(await pool.count());
    await page.keyboard.press("Space");
    await expect(page.getByRole("dialog", { name: "Register" })).toContainText("object pool");
    await page.keyboard.press("Escape");

    await answer(page, "g", "33efa4");
    await cursorRow(page).getByRole("link", { name: "args" }).hover();
    await expect(page.getByRole("dialog", { name: "Arguments descriptor" })).toContainText("positional");

    await context.grantPermissions(["clipboard-read"]);
    for (const key of ["Shift+ArrowDown", "Control+c"]) await page.keyboard.press(key);
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
      /^33efa4 +ldr.*\n33efa8 +add.*\n$/,
    );
  });

  test("callers and callees open as trees", async ({ page }) => {
    await showFunction(page, "ExecutableOptions.parse");
    await page.keyboard.press("c");
    await expect(page.getByRole("region", { name: "Callers" })).toContainText("main");
    await button(page, "callees of new ExecutableOptions._").click();
    await page
      .getByRole("region", { name: "Callees" })
      .getByRole("link", { name: "ExecutableOptions._fail" })
      .last()
      .click();
    await expect(heading(page)).toContainText("_fail");
  });

  test("classes, the pool and leads all lead to code", async ({ page }) => {
    await button(page, "Classes").click();
    await page.getByRole("textbox", { name: "Filter classes" }).fill("/^ExecutableOptions$/");
    await page.getByRole("option", { name: /^ExecutableOptions/ }).click();
    await page.getByRole("main").getByRole("link", { name: "ExecutableOptions.usage" }).click();
    await expect(listing(page)).toBeVisible();

    await button(page, "Pool").click();
    await page.getByRole("textbox", { name: "Filter pool entries" }).fill("--poll may");
    await page.getByRole("option", { name: MESSAGE }).click();
    await expect(references(page)).toHaveText([/new ExecutableOptions\._/]);

    await page
      .getByRole("region", { name: "URLs and hosts" })
      .getByRole("button", { name: /^…?https:/ })
      .first()
      .click();
    await expect(page.getByRole("region", { name: "References" })).toContainText("https:");
    await references(page).first().click();
    await expect(page).toHaveURL(/show=at:.*refs=object:/);
  });

  test("panes resize by pointer and by key", async ({ page }) => {
    const [edge, lists] = [
      page.getByRole("separator", { name: "Width of the lists" }),
      page.getByRole("navigation").first(),
    ];
    await page.mouse.move(300, 300);
    await page.mouse.down();
    await page.mouse.move(400, 300);
    await page.mouse.up();
    await edge.press("ArrowRight");
    await expect.poll(async () => (await lists.boundingBox())?.width).toBe(424);
  });
});

test("a virtual call lists a package's implementations before the SDK's", async ({ page, site }) => {
  await site.open();
  await openSample(page, "app-3.10-arm64");
  await showFunction(page, "FlutterPatcher.applyPatchBytes");
  await page.keyboard.press("1");
  // The compiler removed one of its handlers, whose entry in the table is left at offset 0.
  await expect(listing(page).getByRole("row").first()).toHaveClass(/row-statement/);
  await listing(page).press("End");
  await listing(page).locator('[data-link^="virtual:"]').first().click();
  const targets = page.getByRole("dialog", { name: "Virtual call" }).getByRole("link");
  await expect(targets.filter({ hasText: /^(PatchBootDiagnostic|DateTime)\.toString$/ })).toHaveText([
    /^PatchBootDiagnostic/,
    /^DateTime/,
  ]);
});

test("a large app's lists draw only what is in view", async ({ page, site }) => {
  await site.open();
  await openSample(page, "flet-3.11-arm64");
  await button(page, "Strings").click();
  const strings = page.getByRole("listbox", { name: "Strings" });
  await strings.press("End");
  const last = strings.getByRole("option", { selected: true });
  await expect(last).toBeInViewport();
  expect(Number(await last.getAttribute("aria-posinset"))).toBeGreaterThan(60_000);
  expect(await strings.getByRole("option").count()).toBeLessThan(60);
});
