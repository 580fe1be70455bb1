import { expectNoViolations } from "./harness/axe.ts";
import { expect, test } from "./harness/index.ts";
import {
  answer,
  button,
  heading,
  openSample,
  references,
  search,
  showFunction,
} from "./harness/workbench.ts";

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds nothing in any panel, ${colorScheme}`, async ({ page, site }) => {
    await page.emulateMedia({ colorScheme });
    await site.open();
    await expectNoViolations(page, "welcome");
    await openSample(page);
    await search(page, "poll may not");
    await references(page).first().click();
    await expect(page.getByRole("region", { name: "URLs and hosts" })).toBeVisible();
    await expectNoViolations(page, "tree, listing, references and overview");

    await page.keyboard.press("o");
    await answer(page, ";", "a comment");
    await button(page, "Notes").click();
    for (const key of ["l", "c", "v"]) await page.keyboard.press(key);
    await expect(page.getByRole("region", { name: "Callers" }).getByRole("link")).toBeVisible();
    await expectNoViolations(page, "notes, graph and calls");

    await button(page, "Strings").click();
    await search(page, "/^ExecutableOptions$/");
    await heading(page).getByRole("link").hover();
    await expect(page.getByRole("dialog", { name: "Class" })).toBeVisible();
    await expectNoViolations(page, "strings, a class and a card");

    for (const key of ["/", "g", "?"]) {
      await page.keyboard.press(key);
      await expect(page.locator("dialog")).toBeVisible();
      await expectNoViolations(page, `the dialog of ${key}`);
      await page.keyboard.press("Escape");
    }
  });
}

test("at a phone's width each pane fits, and leads to the code", async ({ page, site }) => {
  await page.setViewportSize({ width: 360, height: 700 });
  await site.open();
  await openSample(page);
  await expect(page.getByRole("complementary", { name: "Overview" })).toBeVisible();
  await expectNoViolations(page, "overview");
  await button(page, "Browse").click();
  await page.getByRole("textbox", { name: "Filter functions" }).fill("_ensureSources");
  await page.getByRole("treeitem", { name: "_ensureSources" }).click();
  await expect(heading(page)).toContainText("_ensureSources");
  await showFunction(page, "Uri.parse");
  await expectNoViolations(page, "code");
  for (const name of ["Search", "Statements", "Bookmark", "Overview"])
    await expect(button(page, name)).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
