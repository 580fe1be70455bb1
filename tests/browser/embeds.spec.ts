/** The embeds in other people's pages, and the example write-up. */

import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";
import { ROOT } from "../../scripts/package/places.ts";
import { listingMarkup } from "../../www/src/embed/markup.ts";
import { DIST, expect, type Site, test } from "./harness/index.ts";

const WRITE_UP = "examples/arguments-descriptors.html";
/** Saved by the first release. It must be shown for ever, so it is never regenerated. */
const SAVED = readFileSync(join(ROOT, "tests/fixtures/excerpts/version-1.json"), "utf8");
const STRICT =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; connect-src 'self'; img-src 'self'; require-trusted-types-for 'script'";
const CONFLICTING = `* { font: italic 31px/3 serif; letter-spacing: 4px; text-transform: uppercase; white-space: normal }
  span, div, button, pre { color: red; display: block; padding: 30px; background: lime }
  .row, .frame { display: none !important } .dark { background: #111; color: oklch(0.9 0 0) }`;

async function visitBlog(
  page: Page,
  site: Site,
  body: string,
  files: Record<string, string> = {},
  policy = STRICT,
) {
  const folder = test.info().outputPath("blog");
  mkdirSync(folder, { recursive: true });
  cpSync(join(DIST, "embed"), join(folder, "embed"), { recursive: true });
  const index = `<!doctype html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="blog.css"><script src="embed/dartscope-listing.js"></script>
    <script type="module" src="embed/dartscope-viewer.js"></script><body>${body}`;
  const all = { "index.html": index, "blog.css": CONFLICTING, "saved.json": SAVED, ...files };
  for (const [name, content] of Object.entries(all)) writeFileSync(join(folder, name), content);
  site.deploy(folder);
  await page.goto(site.url);
}

async function expectOwnStyle(text: Locator) {
  await expect(text).toBeVisible();
  const style = { "font-size": "13px", "font-style": "normal", "text-transform": "none", display: "inline" };
  for (const [property, value] of Object.entries(style)) await expect(text).toHaveCSS(property, value);
  await expect(text).not.toHaveCSS("color", "rgb(255, 0, 0)");
}

test("the listing element is at most 20 kB gzipped", () => {
  expect(gzipSync(readFileSync(join(DIST, "embed/dartscope-listing.js"))).length).toBeLessThanOrEqual(20_000);
});

test("several listings keep their look under a strict policy and conflicting CSS", {
  tag: "@firefox",
}, async ({ page, site }) => {
  const inline = listingMarkup(SAVED, "<p>fallback</p>", { id: "inline", view: "instructions" });
  await visitBlog(
    page,
    site,
    `${inline}<dartscope-listing id="linked" class="dark" src="saved.json"></dartscope-listing>`,
  );
  for (const [id, scheme] of [
    ["#inline", "light"],
    ["#linked", "dark"],
  ] as const) {
    await expectOwnStyle(page.locator(`${id} .signature .is-function`));
    await expect(page.locator(`${id} .frame`)).toHaveCSS("color-scheme", scheme);
  }
  await expect(page.getByText("fallback")).toBeHidden();
  await expect(page.locator("#inline .row-statement")).toHaveCount(0);

  await page.locator("#inline").evaluate((element) => element.classList.add("dark"));
  await expect(page.locator("#inline .frame")).toHaveCSS("color-scheme", "dark");
  expect(site.requests.filter((path) => path.includes("wasm"))).toEqual([]);
});

test("a version 1 excerpt has cards, folds, highlights and links", async ({ page, site }) => {
  await visitBlog(
    page,
    site,
    '<dartscope-listing src="saved.json" highlight="0x19ee0c-0x19ee10"></dartscope-listing>',
  );
  await expect(page.getByRole("button", { name: "new RegExp", pressed: true })).toBeVisible();
  await expect(page.locator(".row-instruction.highlighted:visible .address")).toHaveText([
    "19ee0c",
    "19ee10",
  ]);

  await page.locator('.row-instruction [data-link^="args:"]').first().hover();
  await expect(page.getByRole("tooltip")).toContainText('"caseSensitive", 2');
  await page.keyboard.press("Escape");
  await expect(page.getByRole("tooltip")).toBeHidden();

  await page.getByRole("button", { name: "FileSystemEntity._parentRegExp" }).click();
  await expect(page.locator(".row-instruction").first()).toBeHidden();
  await page.getByRole("button", { name: "prologue" }).click();
  await expect(page.locator(".row-instruction").first()).toBeVisible();
  await page.getByRole("link", { name: "RegExp" }).first().press("Enter");
  await expect(page.getByRole("button", { name: "new RegExp", pressed: true })).toBeVisible();
});

test("an excerpt without Dart shows its statements instead, and a theme holds on any page", async ({
  page,
  site,
}) => {
  await visitBlog(
    page,
    site,
    '<dartscope-listing src="saved.json" view="dart" theme="dark"></dartscope-listing>',
  );
  await expect(page.locator(".views .choice")).toHaveText(["statements", "both", "instructions"]);
  await expect(page.locator(".row-statement").first()).toBeVisible();
  await expect(page.locator(".frame")).toHaveCSS("color-scheme", "dark");
});

test("a folded label shows beside the instruction that branches to it", async ({ page, site }) => {
  const row = (kind: string, address: number, text: string, more = {}) => ({
    kind,
    address,
    text: [text],
    ...more,
  });
  const rows = [
    row("statement", 4, "f()"),
    row("fold", 8, "slow path"),
    row("instruction", 8, "before", { folded: true }),
    row("label", 12, "L1:", { folded: true, branched_to: true }),
    row("instruction", 12, "after", { folded: true }),
  ];
  const json = JSON.stringify({ dartscope_excerpt: 1, functions: [{ rows }] });
  await visitBlog(page, site, '<dartscope-listing src="label.json"></dartscope-listing>', {
    "label.json": json,
  });
  await expect(page.locator(".code:visible")).toHaveText(["f()", "slow path", "L1:"]);
  await page.getByRole("button", { name: "slow path" }).click();
  await expect(page.locator(".code:visible")).toHaveText(["f()", "slow path", "before", "L1:", "after"]);
});

test("an excerpt is only ever text, and a bad one leaves the fallback", async ({ page, site }) => {
  const markup = "<img src=x onerror=alert(1)>\u202e";
  const hostile = {
    dartscope_excerpt: 1,
    functions: [
      {
        name: markup,
        signature: [markup],
        rows: [null, 7, { kind: "instruction", text: [["a b", "mov", '"]'], {}] }],
      },
    ],
    cards: [{ link: '"]', kind: markup, rows: [3], url: "javascript:alert(1)" }],
  };
  const huge = { dartscope_excerpt: 1, functions: [{ rows: Array(600_000).fill(0) }] };
  const bad = {
    "newer.json": ['{"dartscope_excerpt":2}', "needs a newer dartscope"],
    "other.json": ["null", "not a dartscope excerpt"],
    "cut.json": [SAVED.slice(0, 99), "not JSON"],
    "huge.json": [JSON.stringify(huge), "too large"],
  } as const;
  const files = Object.fromEntries(Object.entries(bad).map(([name, [content]]) => [name, content]));
  const names = ["hostile.json", "absent.json", ...Object.keys(bad)];
  const body = names.map((name) => `<dartscope-listing src="${name}"><p>fallback</p></dartscope-listing>`);
  await visitBlog(page, site, body.join(""), { ...files, "hostile.json": JSON.stringify(hostile) });

  await expect(page.locator(".signature")).toHaveText("<img src=x onerror=alert(1)>\\u{202e}");
  await page.getByText("mov").click();
  await expect(page.getByRole("tooltip")).toBeVisible();
  await expect(page.locator("img, a")).toHaveCount(0);
  await expect(page.getByRole("alert")).toContainText([
    "HTTP 404",
    ...Object.values(bad).map(([, message]) => message),
  ]);
  await expect(page.locator("p:visible", { hasText: "fallback" })).toHaveCount(names.length - 1);
});

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("the static form keeps its look under conflicting CSS", async ({ page, site }) => {
    const [form = ""] = /<pre[\s\S]*?<\/pre>/.exec(readFileSync(join(DIST, WRITE_UP), "utf8")) ?? [];
    await visitBlog(page, site, form, {}, `${STRICT}; style-src-attr 'unsafe-inline'`);
    await expectOwnStyle(page.locator("pre span", { hasText: "a-zA-Z" }).first());
    await expect(page.locator("pre")).toHaveCSS("white-space", "pre");
  });

  test("every figure of the write-up is readable", async ({ page, site }) => {
    await page.goto(site.url + WRITE_UP);
    await expect(page.locator("figure pre:visible")).toContainText(Array(4).fill("RegExp"));
  });
});

test("the viewer loads nothing until asked, and then explores the app", { tag: "@firefox" }, async ({
  page,
  site,
}) => {
  await page.goto(site.url + WRITE_UP);
  const viewer = page.locator("dartscope-viewer");
  const open = viewer.getByRole("button", { name: "Explore live" });
  await expect(open).toBeVisible();
  expect(site.requests.filter((path) => /\.wasm|\.zip|index\.js/.test(path))).toEqual([]);

  await open.click();
  await viewer.getByRole("link", { name: "_RegExp" }).first().click();
  await expect(viewer.locator(".signature")).toContainText("_RegExp(");
  await viewer.getByRole("button", { name: "Callers" }).click();
  await expect(viewer.locator(".result", { hasText: "_urlSchemeRegExp" })).toBeVisible();
  await viewer.getByRole("searchbox").fill("Uri.parse");
  await viewer.getByRole("button", { name: /^Uri.parse dart:core/ }).click();
  await expect(viewer.locator(".signature")).toContainText("Uri.parse");
  for (const name of ["_RegExp(", "_microsoftFilterStart"]) {
    await viewer.getByRole("button", { name: "Back" }).click();
    await expect(viewer.locator(".signature")).toContainText(name);
  }
});

test("the viewer says why a file does not open", async ({ page, site }) => {
  await visitBlog(page, site, '<dartscope-viewer src="app.apk"></dartscope-viewer>', {
    "app.apk": "not an app",
  });
  await page.getByRole("button", { name: "Explore live" }).click();
  await expect(page.getByRole("alert")).toContainText(/snapshot|package|APK/);
  await expect(page.getByRole("button", { name: "Try again" })).toBeVisible();
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`the write-up is accessible when ${colorScheme}`, async ({ page, site }) => {
    await page.emulateMedia({ colorScheme });
    await page.goto(site.url + WRITE_UP);
    await expect(page.locator("dartscope-listing .rows")).toHaveCount(2);
    // The checker fetches style sheets and uses a blank frame unless it is told not to.
    const checker = new AxeBuilder({ page }).setLegacyMode().options({ preload: false });
    expect((await checker.analyze()).violations).toEqual([]);
  });
}
