/** Prints the tables of docs/performance.md: `./build.sh bench`, which passes the path of dae. */

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { type Zippable, zipSync } from "fflate";
import { cachedPath, isCached, sampleWithId } from "../samples/manifest.ts";
import { type Code, withLongFunction } from "./long-function.ts";
import { measureHosted, measurePage } from "./page.ts";
import { alternate, type Cost, quantile } from "./processes.ts";

const OPENED_FUNCTIONS = 100;
const LONGER = 10;
const BRANCHING = "_MaterialSwitchState.build";

const inProject = (path: string): URL => new URL(`../../${path}`, import.meta.url);
const dartscope = fileURLToPath(inProject("target/release/dartscope"));
const dae = process.argv[2] ?? "dae";
const sample = cachedPath(sampleWithId("flet-3.11-arm64"));

const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
const shown = ({ seconds, bytes }: Cost): string =>
  `${seconds.toFixed(3)} s, ${(bytes / 2 ** 20).toFixed(0)} MiB`;

/** Gives the seconds of dartscope and of dae. */
function compare(work: string, ours: string[], theirs: string[], rounds: number): [number, number] {
  const [own, peer] = alternate(
    [
      [dartscope, ...ours],
      [dae, ...theirs],
    ],
    rounds,
  ) as [Cost, Cost];
  row(
    work,
    shown(own),
    shown(peer),
    (peer.seconds / own.seconds).toFixed(1),
    (own.bytes / peer.bytes).toFixed(2),
  );
  return [own.seconds, peer.seconds];
}

function functionsOf(path: string): Code[] {
  const list = execFileSync(dartscope, ["functions", path, "--json"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return list
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .map(({ address, size, name }) => ({ address: Number(address), size, name }));
}

function spreadOfFunctions(): number[] {
  const functions = functionsOf(sample);
  const step = Math.floor(functions.length / OPENED_FUNCTIONS);
  return functions.filter((_, index) => index % step === step - 1).map(({ address }) => address);
}

/** The sample, deflated, among stored assets of 100 kB each. */
function writeApk(name: string, assets: number): string {
  const [path, asset] = [fileURLToPath(inProject(`target/${name}`)), randomBytes(100_000)];
  const files: Zippable = { "lib/arm64-v8a/libapp.so": readFileSync(sample) };
  for (let index = 0; index < assets; index++) files[`assets/${index}.png`] = [asset, { level: 0 }];
  writeFileSync(path, zipSync(files));
  return path;
}

/** The page and what it loads, without the sample. */
function siteBytes(): number {
  const assets = readdirSync(inProject("dist/assets")).filter((name) => /\.(js|css|wasm)$/.test(name));
  const files = ["index.html", ...assets.map((name) => `assets/${name}`)];
  return files.reduce(
    (sum, path) => sum + gzipSync(readFileSync(inProject(`dist/${path}`)), { level: 9 }).length,
    0,
  );
}

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
const decompileOf = (path: string): string[] => [dartscope, "decompile", path, "-o", "out"];

function measureGrowth(): void {
  const apps = ["app-3.7-arm64", "sass-3.11-arm64", "flet-3.11-arm64"].map(sampleWithId).filter(isCached);
  const costs = alternate(apps.map(cachedPath).map(decompileOf), 3);
  row("decompile of", "snapshot", "its code", "cost", "seconds a MB of code", "MiB a MB of code");
  for (const [index, app] of apps.entries()) {
    const [path, cost] = [cachedPath(app), costs[index] as Cost];
    const code = functionsOf(path).reduce((sum, { size }) => sum + size, 0);
    row(
      app.id,
      megabytes(statSync(path).size),
      megabytes(code),
      shown(cost),
      ((cost.seconds / code) * 1e6).toFixed(2),
      ((cost.bytes / 2 ** 20 / code) * 1e6).toFixed(0),
    );
  }
}

/** The largest function only builds a map, so one with branches and closures is also grown to its size. */
function measureLongFunctions(): void {
  const functions = functionsOf(sample);
  const largest = functions.reduce((most, one) => (one.size > most.size ? one : most));
  row("decompile of", "grown to", "lines", "cost");
  for (const code of [largest, ...functions.filter(({ name }) => name === BRANCHING)]) {
    const files = [1, LONGER].map((factor) => {
      const times = factor * Math.ceil(largest.size / code.size);
      const path = fileURLToPath(inProject(`target/bench-long-${factor}.so`));
      writeFileSync(path, withLongFunction(readFileSync(sample), functions, code, times));
      return { path, size: times * code.size, words: ["decompile", path, `0x${code.address.toString(16)}`] };
    });
    const costs = alternate(
      files.map(({ words }) => [dartscope, ...words]),
      5,
    );
    for (const [index, { path, size, words }] of files.entries()) {
      const lines = execFileSync(dartscope, words, { encoding: "utf8", maxBuffer: 2 ** 28 }).split("\n");
      row(code.name, `${(size / 1000).toFixed(0)} kB`, `${lines.length}`, shown(costs[index] as Cost));
      rmSync(path);
    }
  }
}

function measurePackages(): void {
  const packages = [writeApk("bench-usual.apk", 450), writeApk("bench-large.apk", 5100)];
  const costs = alternate(
    packages.map((path) => [dartscope, "info", path]),
    7,
  );
  row("info of an APK of", "cost");
  for (const [index, path] of packages.entries()) {
    row(megabytes(statSync(path).size), shown(costs[index] as Cost));
    rmSync(path);
  }
}

async function measureInBrowser(peerInfo: number, nativeDecompile: number): Promise<void> {
  const apk = writeApk("bench.apk", 0);
  const page = await measurePage(inProject("dist/dartscope.html"), apk, spreadOfFunctions());
  const hosted = await measureHosted(inProject("dist"), apk);
  const spread = (times: number[]): string =>
    `median ${quantile(times, 0.5).toFixed(0)} ms, 95% of ${times.length} within ${quantile(times, 0.95).toFixed(0)} ms`;
  for (const [where, times] of Object.entries({ "single file": page.firstFunction, ...hosted })) {
    const first = quantile(times, 0.5) / 1000;
    row(
      `first function, ${where}`,
      `${first.toFixed(2)} s, ${(first / peerInfo).toFixed(1)} times dae's info`,
    );
  }
  row("the rest of a function's file", spread(page.wholeFiles));
  for (const [when, { openings, keystrokes }] of Object.entries(page.responses)) {
    row(`opening a function, ${when}`, spread(openings));
    row(`a keystroke, ${when}`, spread(keystrokes));
  }
  const search = page.wholeSearch / 1000;
  row("first results from the app's own code", `${(page.firstOwnResults / 1000).toFixed(2)} s`);
  row("first results from its packages", `${(page.firstResults / 1000).toFixed(2)} s`);
  row("all of them", `${search.toFixed(1)} s, ${(search / nativeDecompile).toFixed(1)} times decompile`);
  row("memory of all workers", `${(page.wasmBytes / statSync(sample).size).toFixed(1)} times the snapshot`);
  row("fetched before the first function", `${(siteBytes() / 1000).toFixed(0)} kB gzipped`);
}

row("work", "dartscope", "dae", "times as fast", "share of memory");
const [decompile] = compare(
  "decompile",
  ["decompile", sample, "-o", "out"],
  ["decompile", sample, "-o", "out"],
  3,
);
compare("export", ["export", sample, "-f", "listing", "-o", "out"], ["export", sample, "out"], 3);
const [, peerInfo] = compare("info", ["info", sample], ["info", sample], 7);
compare("xrefs", ["xrefs", sample, "--string", "http"], ["findrefs", sample, "string", "http"], 3);
measureGrowth();
measureLongFunctions();
measurePackages();
await measureInBrowser(peerInfo, decompile);
