/** The npm tarball, installed in an empty folder outside the checkout. */

import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../../scripts/package/places.ts";
import { expect, sampleOrSkip, test } from "./harness/index.ts";

const PATTERN = "^[a-zA-Z]+\\s*=";
const TARBALLS = join(ROOT, "target/npm");
let project: string;

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: project, encoding: "utf8" });
}

function write(files: Record<string, string>): void {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(project, name), content);
}

test.beforeEach(() => {
  const sample = sampleOrSkip("sass-3.9-arm64");
  project = mkdtempSync(join(tmpdir(), "dartscope-user-"));
  cpSync(sample, join(project, "app.so"));
  write({ "package.json": '{"type":"module"}' });
  run(
    "npm",
    "install",
    "--offline",
    "--no-audit",
    "--no-fund",
    join(TARBALLS, `${readdirSync(TARBALLS)[0]}`),
  );
});

test.afterEach(() => project && rmSync(project, { recursive: true, force: true }));

test("lists, disassembles and cross-references in Node", () => {
  write({
    "main.js": `import { readFileSync } from "node:fs";
      import { open } from "dartscope";
      import "dartscope/listing";
      import "dartscope/viewer";
      const failure = (action) => Promise.resolve().then(action).catch((error) => error.message);
      const app = await open(new Blob([readFileSync("app.so")]));
      const [found] = app.functions("MICROSOFTFILTER");
      console.log(JSON.stringify({
        info: app.info,
        found,
        classes: app.classes("StateError").map(({ name }) => name),
        strings: app.strings("[a-zA-Z]+"),
        notes: app.disassemble(found.address).flatMap(({ notes }) => notes),
        users: app.references({ string: ${JSON.stringify(PATTERN)} }).map(({ name }) => name),
        text: app.text([found.name]),
        dart: [found.name, "StateError", found.library].map((target) => app.decompile(target)),
        failures: [
          await failure(() => app.decompile("nothing")),
          await failure(() => app.disassemble("nothing")),
          await failure(() => open("app.so")),
          await failure(() => open(readFileSync("app.so"), { notes: "{}" })),
          await failure(() => (app.close(), app.text([found.name]))),
        ],
      }));`,
  });
  const result = JSON.parse(run(process.execPath, "main.js"));
  expect(result.info).toMatchObject({ dart_version: "3.9", arch: "arm64" });
  expect(result.found).toMatchObject({
    name: "_microsoftFilterStart",
    library: "package:sass/src/functions/color.dart",
  });
  expect(result.classes).toContain("StateError");
  expect(result.strings).toContain(PATTERN);
  expect(result.notes).toContainEqual(expect.objectContaining({ kind: "pool", string: PATTERN }));
  expect(result.users).toEqual(["_microsoftFilterStart"]);
  expect(result.text).toContain("caseSensitive");
  expect(result.dart).toEqual(
    [/RegExp\(/, /class StateError extends Error \{/, /_microsoftFilterStart = _?RegExp\(/].map(
      expect.stringMatching,
    ),
  );
  expect(result.failures).toEqual(
    [/No function, class or library/, /No function/, /a file's content/, /notes file/, /closed/].map(
      expect.stringMatching,
    ),
  );
});

test("has types, and works through a bundler", async ({ page, site }) => {
  write({
    "index.html": '<!doctype html><script type="module" src="./main.ts"></script><body>',
    "main.ts": `import { open } from "dartscope";
      import "dartscope/listing";
      import "dartscope/viewer";
      const app = await open(await (await fetch("app.so")).blob());
      // @ts-expect-error: a function has no such field
      app.functions()[0]?.colour;
      const [listing, data] = [document.createElement("dartscope-listing"), document.createElement("script")];
      listing.append(Object.assign(data, { type: "application/json", text: app.excerpt(["_microsoftFilterStart"]) }));
      const viewer = document.createElement("dartscope-viewer");
      viewer.setAttribute("src", "app.so");
      document.body.append(listing, viewer);`,
  });
  const tool = (name: string): string => join(ROOT, "node_modules/.bin", name);
  run(tool("tsc"), "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "main.ts");
  run(tool("vite"), "build", "--base", "./", "--logLevel", "error");
  cpSync(join(project, "app.so"), join(project, "dist/app.so"));
  site.deploy(join(project, "dist"));
  await page.goto(site.url);
  await expect(page.locator("dartscope-listing .rows")).toContainText("caseSensitive");
  await page.getByRole("button", { name: "Explore live" }).click();
  await expect(page.locator("dartscope-viewer .signature")).toContainText("main");
});
