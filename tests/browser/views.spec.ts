import { expect, test } from "./harness/index.ts";
import { button, listing, openSample, showFunction } from "./harness/workbench.ts";

test.beforeEach(async ({ page, site }) => {
  await site.open();
  await openSample(page);
  await showFunction(page, "ExecutableOptions._isWindowsPath");
});

test("the three views show statements, instructions or both, and a fold opens", async ({ page }) => {
  const rows = (kind: string) => listing(page).locator(`.row-${kind}`);
  const framePush = listing(page).getByRole("row", { name: /stp +FP/ });
  await expect(rows("statement").first()).toBeVisible();
  await expect(framePush).toBeHidden();
  await rows("fold").first().click();
  await expect(framePush).toBeVisible();
  await button(page, "Statements").click();
  await expect(rows("instruction")).toHaveCount(0);
  await button(page, "Instructions").click();
  await expect(rows("statement")).toHaveCount(0);
  await expect(framePush).toBeVisible();
});

test("the graph has both ways of a branch, and pans and zooms", async ({ page }) => {
  await button(page, "Graph").click();
  const graph = page.getByRole("application", { name: "Control-flow graph" });
  for (const way of ["taken", "not-taken"])
    await expect(graph.locator(`.edge.${way}`).first()).toBeAttached();
  const box = () =>
    graph
      .locator(".block")
      .first()
      .evaluate((block) => block.getBoundingClientRect().toJSON());
  const before = await box();
  await graph.hover({ position: { x: 5, y: 5 } });
  await page.mouse.wheel(0, 40);
  await expect.poll(async () => (await box()).y).toBeCloseTo(before.y - 40);
  await button(page, "Zoom out").click();
  await expect.poll(async () => (await box()).width).toBeLessThan(before.width * 0.8);
});
