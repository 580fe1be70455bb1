import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Page } from "@playwright/test";
import {
  BUILDS,
  DIST,
  drop,
  expect,
  host,
  keptForOffline,
  makeApk,
  sampleOrSkip,
  test,
} from "./harness/index.ts";

const FIREFOX_TOO = { tag: "@firefox" };

/** Holds once the app of this name shows its `main`. */
async function expectOpened(page: Page, name: string) {
  await expect(page.getByRole("banner")).toContainText(name);
  await expect(page.getByRole("main").getByRole("heading", { level: 2 })).toContainText("main");
}

async function expectApkToOpen(page: Page) {
  const apk = makeApk({ "arm64-v8a": sampleOrSkip("sass-3.13-android-arm64") });
  await drop(page, apk);
  await expectOpened(page, basename(apk));
}

for (const build of BUILDS) {
  test(`${build}: the worker reads a dropped APK`, FIREFOX_TOO, async ({ page, site }) => {
    await site.open(build);
    await expectApkToOpen(page);
    expect(site.browserRequests.some((url) => url.endsWith(".wasm"))).toBe(build === "hosted");
  });

  test(`${build}: the sample opens`, async ({ page, site }) => {
    await site.open(build);
    await page.getByRole("button", { name: /try a sample/i }).click();
    await expectOpened(page, "dart-sass.zip");
  });

  test(`${build}: neither the page nor its worker can reach another origin`, async ({ page, site }) => {
    const other = await host(DIST);
    const started = page.waitForEvent("worker");
    await site.open(build);
    const reach = (url: string) => fetch(url, { mode: "no-cors" }).then(Boolean, () => false);
    const reached = [await page.evaluate(reach, other.url), await (await started).evaluate(reach, other.url)];
    await other.stop();
    expect(reached).toEqual([false, false]);
    expect(other.requests).toEqual([]);
    await expect.poll(() => site.problems.splice(0)).toEqual([`policy breached: connect-src ${other.url}`]);
  });
}

test("the page says so when its WebAssembly module is missing", async ({ page, site }, info) => {
  const broken = info.outputPath("broken");
  cpSync(DIST, broken, { recursive: true, filter: (path) => !path.endsWith(".wasm") });
  site.deploy(broken);
  await site.open();
  await expect(page.getByText("Could not load the analyser (HTTP 404)")).toBeVisible();
});

test("a host that does not know the module's type will do", async ({ page, site }) => {
  site.deploy(DIST, "application/octet-stream");
  const served = page.waitForResponse(/\.wasm$/);
  await site.open();
  expect((await served).headers()["content-type"]).toBe("application/octet-stream");
  await expectApkToOpen(page);
});

test("the hosted site works offline after one visit", FIREFOX_TOO, async ({ page, site }) => {
  await site.open();
  await keptForOffline(page);
  await site.stop();
  expect(site.requests.filter((path) => /\.zip$|^dartscope\.html$|^\//.test(path))).toEqual([]);
  await page.goto(`${site.url}index.html?query#fragment`);
  await expectApkToOpen(page);
});

test("a new version shows on the next visit and replaces the one kept", async ({ page, site }, info) => {
  const next = info.outputPath("next");
  cpSync(DIST, next, { recursive: true });
  const edit = (name: string, from: RegExp, to: string) =>
    writeFileSync(join(next, name), readFileSync(join(next, name), "utf8").replace(from, to));
  edit("index.html", /<html/, "<html data-next");
  edit("service-worker.js", /"[0-9a-f]{16}"/g, '"next"');

  await site.open();
  await keptForOffline(page);
  await page.evaluate(() => caches.open("another site's").then(() => {}));
  site.deploy(next);
  await page.reload();
  await expect(page.locator("html[data-next]")).toBeAttached();
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await expect
    .poll(() => page.evaluate(() => caches.keys()))
    .toEqual(["another site's", `dartscope ${site.url} next`]);

  await site.stop();
  await page.reload();
  await expect(page.locator("html[data-next]")).toBeAttached();
  await expectApkToOpen(page);
});
