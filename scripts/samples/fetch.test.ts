import { execFileSync } from "node:child_process";
import { once } from "node:events";
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { fetchSamples, select, tryGitSamples } from "./fetch.ts";
import { cachedPath, readManifest, type Sample, sha256 } from "./manifest.ts";

let root: string;
let plain: Sample;
let nested: Sample;

beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), "dartscope-"));
  const clone = join(root, "someone+app");
  mkdirSync(clone);
  mkdirSync(join(root, "cache"));
  writeFileSync(join(clone, "app.so"), "plain");
  writeFileSync(join(clone, "app.apk"), zipSync({ "lib/libapp.so": Buffer.from("nested") }));

  // Stands in for the user's own settings, and sends GitHub's addresses to the clone.
  const settings = `[user]\nname = test\nemail = test@localhost\n[url "file://${clone}"]\ninsteadOf = https://github.com/someone/app\n[uploadpack]\nallowFilter = true\n`;
  writeFileSync(join(root, "gitconfig"), settings);
  vi.stubEnv("GIT_CONFIG_GLOBAL", join(root, "gitconfig"));
  vi.stubEnv("GIT_ALLOW_PROTOCOL", "file");
  vi.stubEnv("DARTSCOPE_SAMPLES", join(root, "cache"));
  vi.spyOn(console, "error").mockImplementation(() => {});

  const git = (...args: string[]) => execFileSync("git", args, { cwd: clone, encoding: "utf8" }).trim();
  git("init", "--quiet");
  git("add", ".");
  git("commit", "--quiet", "--message=pinned");
  const source = `git:someone/app@${git("rev-parse", "HEAD")}`;
  writeFileSync(join(clone, "app.so"), "later");
  git("commit", "--quiet", "--all", "--message=later");

  plain = { id: "plain", source, path: "app.so", sha256: sha256("plain") };
  nested = { id: "nested", source, path: "app.apk!lib/libapp.so", sha256: sha256("nested") };
});

afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(root, { recursive: true });
});

test.each(["clones", "the remote"])("reads the pinned commit from %s", (origin) => {
  const outcome = fetchSamples([plain, nested], origin === "clones" ? root : undefined);
  expect(outcome).toEqual({ unavailable: [], failures: [] });
  expect(readFileSync(cachedPath(plain), "utf8")).toBe("plain");
  expect(readFileSync(cachedPath(nested), "utf8")).toBe("nested");
});

test("keeps nothing whose hash differs", () => {
  const { failures } = fetchSamples([{ ...plain, sha256: sha256("other") }], root);
  expect(failures).toEqual([expect.stringContaining("SHA-256 differs")]);
  expect(readdirSync(join(root, "cache"))).toEqual([]);
});

test("replaces a damaged file, and does not fetch a sound one", () => {
  writeFileSync(cachedPath(plain), "pla");
  fetchSamples([plain], root);
  expect(readFileSync(cachedPath(plain), "utf8")).toBe("plain");
  expect(fetchSamples([plain], join(root, "nowhere"))).toEqual({ unavailable: [], failures: [] });
});

test("leaves out what needs an absent pip, without failing", () => {
  vi.stubEnv("PATH", root);
  const outcome = fetchSamples([{ ...plain, source: "pypi:some-app==1#any" }]);
  expect(outcome).toEqual({ unavailable: [expect.stringContaining("pip is not installed")], failures: [] });
});

/** Git may use only the protocols that a test allows, so it refuses these without any connection. */
const elsewhere = (count: number): Sample[] =>
  Array.from({ length: count }, (_, index) => ({ ...plain, id: `${index}`, source: `git:else/${index}@0` }));

test("tries git, and goes on past a repository that is gone", () => {
  expect(tryGitSamples([...elsewhere(2), plain])).toEqual([
    "git:else/0@0: git cannot reach the repository",
    "git:else/1@0: git cannot reach the repository",
  ]);
  expect(readFileSync(cachedPath(plain), "utf8")).toBe("plain");
});

test("gives git up after three refusals in a row", () => {
  expect(tryGitSamples([...elsewhere(3), plain])).toEqual([expect.stringContaining("GitHub cannot be")]);
  expect(readdirSync(join(root, "cache"))).toEqual([]);
});

test("gives git up at the first host that stays silent", async () => {
  // It cannot answer while this thread waits for git, and then it hangs up.
  const silent = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(silent, "listening");
  const address = `http://127.0.0.1:${(silent.address() as AddressInfo).port}/`;
  appendFileSync(join(root, "gitconfig"), `[url "${address}"]\ninsteadOf = https://github.com/else/\n`);
  vi.stubEnv("GIT_ALLOW_PROTOCOL", "file:http");
  vi.stubEnv("no_proxy", "127.0.0.1");
  const reasons = tryGitSamples([...elsewhere(1), plain], 500);
  silent.close();
  expect(reasons).toEqual([expect.stringContaining("GitHub cannot be")]);
  expect(readdirSync(join(root, "cache"))).toEqual([]);
});

test("selects by pattern, and refuses one that matches nothing", () => {
  const ids = select(readManifest(), ["sass-3.0-a*", "sass-3.0-arm"]).map((sample) => sample.id);
  expect(ids).toEqual(["sass-3.0-arm64", "sass-3.0-arm"]);
  expect(() => select(readManifest(), ["sass-3.0.arm"])).toThrow("no sample matches");
});
