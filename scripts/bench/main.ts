/** Prints the tables of docs/performance.md: `./build.sh bench`, which passes the path of dae. */

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { type Zippable, zipSync } from "fflate";
import { cachedPath, isCached, sampleWithId } from "../samples/manifest.ts";
import { measurePage } from "./page.ts";
import { alternate, type Cost, quantile } from "./processes.ts";

const OPENED_FUNCTIONS = 100;

const inProject = (path: string): URL => new URL(`../../${path}`, import.meta.url);
const dartscope = fileURLToPath(inProject("target/release/dartscope"));
const dae = process.argv[2] ?? "dae";
const sample = cachedPath(sampleWithId("flet-3.11-arm64"));

const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
const shown = ({ seconds, bytes }: Cost): string =>
  `${seconds.toFixed(3)} s, ${(bytes / 2 ** 20).toFixed(0)} MiB`;

/** Gives dae's seconds. */
function compare(work: string, ours: string[], theirs: string[], rounds: number): number {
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
  return peer.seconds;
}

function functionsOf(path: string): { address: number | string; size: number }[] {
  const list = execFileSync(dartscope, ["functions", path, "--json"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return list
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

function spreadOfFunctions(): number[] {
  const functions = functionsOf(sample);
  const step = Math.floor(functions.length / OPENED_FUNCTIONS);
  return functions.filter((_, index) => index % step === step - 1).map(({ address }) => Number(address));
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

row("work", "dartscope", "dae", "times as fast", "share of memory");
const peerInfo = compare("info", ["info", sample], ["info", sample], 7);
compare("xrefs", ["xrefs", sample, "--string", "http"], ["findrefs", sample, "string", "http"], 3);
compare("export", ["export", sample, "-f", "listing", "-o", "out"], ["export", sample, "out"], 5);

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
const apps = ["app-3.7-arm64", "sass-3.11-arm64", "flet-3.11-arm64"].map(sampleWithId).filter(isCached);
const exportOf = (path: string): string[] => [dartscope, "export", path, "-f", "listing", "-o", "out"];
const exportCosts = alternate(apps.map(cachedPath).map(exportOf), 5);
row("export of", "snapshot", "its code", "cost", "seconds a MB of code");
for (const [index, app] of apps.entries()) {
  const [path, cost] = [cachedPath(app), exportCosts[index] as Cost];
  const code = functionsOf(path).reduce((sum, { size }) => sum + size, 0);
  row(
    app.id,
    megabytes(statSync(path).size),
    megabytes(code),
    shown(cost),
    ((cost.seconds / code) * 1e6).toFixed(2),
  );
}

const packages = [writeApk("bench-usual.apk", 450), writeApk("bench-large.apk", 5100)];
const infoCosts = alternate(
  packages.map((path) => [dartscope, "info", path]),
  7,
);
row("info of an APK of", "cost");
for (const [index, path] of packages.entries()) {
  row(megabytes(statSync(path).size), shown(infoCosts[index] as Cost));
  rmSync(path);
}

const apk = writeApk("bench.apk", 0);
const page = await measurePage(inProject("dist/dartscope.html"), apk, spreadOfFunctions(), 5);
const firstListing = quantile(page.firstListing, 0.5) / 1000;
const spread = (times: number[]): string =>
  `median ${quantile(times, 0.5).toFixed(0)} ms, 95% within ${quantile(times, 0.95).toFixed(0)} ms`;
row(
  "first listing",
  `${firstListing.toFixed(2)} s, ${(firstListing / peerInfo).toFixed(1)} times dae's info`,
);
row("opening a function", spread(page.openings));
row("a search keystroke", spread(page.keystrokes));
row("wasm memory", `${(page.wasmBytes / statSync(sample).size).toFixed(1)} times the snapshot`);
row("site", `${(siteBytes() / 1000).toFixed(0)} kB gzipped`);
