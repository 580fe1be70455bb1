/** Prints the tables of docs/performance.md: `./build.sh bench`, which passes the path of dae. */

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { cachedPath, sampleWithId } from "../samples/manifest.ts";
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

function spreadOfFunctions(): number[] {
  const list = execFileSync(dartscope, ["functions", sample, "--json"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const lines = list.trim().split("\n");
  const step = Math.floor(lines.length / OPENED_FUNCTIONS);
  return lines
    .filter((_, index) => index % step === step - 1)
    .map((line) => Number(JSON.parse(line).address));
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
compare("export", ["export", sample, "-f", "listing", "-o", "out"], ["export", sample, "out"], 3);

row("export of", "snapshot", "cost", "seconds a MB");
for (const id of ["sass-3.11-arm64", "flet-3.11-arm64"]) {
  const path = cachedPath(sampleWithId(id));
  const megabytes = statSync(path).size / 1e6;
  const [cost] = alternate([[dartscope, "export", path, "-f", "listing", "-o", "out"]], 3) as [Cost];
  row(id, `${megabytes.toFixed(1)} MB`, shown(cost), (cost.seconds / megabytes).toFixed(3));
}

const apk = fileURLToPath(inProject("target/bench.apk"));
writeFileSync(apk, zipSync({ "lib/arm64-v8a/libapp.so": readFileSync(sample) }));
const page = await measurePage(inProject("dist/dartscope.html"), apk, spreadOfFunctions(), 3);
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
