/** The pinned samples of tests/samples.tsv, and the cache that holds them. */

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

export interface Sample {
  id: string;
  /** `npm:PACKAGE@VERSION`, `pypi:REQUIREMENT#PLATFORM` or `git:OWNER/NAME@COMMIT`. */
  source: string;
  /** The file within the source; `outer!inner` steps into an archive. */
  path: string;
  sha256: string;
}

export const CACHE = join(homedir(), ".cache/dartscope");

export function samplesFolder(): string {
  return process.env.DARTSCOPE_SAMPLES || join(CACHE, "samples");
}

export function readManifest(): Sample[] {
  const text = readFileSync(new URL("../../tests/samples.tsv", import.meta.url), "utf8");
  const [, ...rows] = text.trimEnd().split(/\r?\n/);
  return rows.map((row) => {
    const [id, , , , source, path, sha256] = row.split("\t");
    if (!id || !source || !path || !sha256) throw new Error(`an incomplete row in the manifest: ${row}`);
    return { id, source, path, sha256 };
  });
}

export function sampleWithId(id: string): Sample {
  const sample = readManifest().find((row) => row.id === id);
  if (!sample) throw new Error(`${id} is not in the manifest`);
  return sample;
}

export function cachedPath(sample: Sample): string {
  return join(samplesFolder(), sample.id);
}

export function sha256(bytes: Uint8Array | string): string {
  return createHash("sha256").update(bytes).digest("hex");
}

export function isCached(sample: Sample): boolean {
  const path = cachedPath(sample);
  return existsSync(path) && sha256(readFileSync(path)) === sample.sha256;
}

export function writeAtomically(path: string, bytes: Uint8Array, mode = 0o644): void {
  const draft = `${path}.draft-${process.pid}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, bytes, { mode });
  renameSync(draft, path);
}

export function store(sample: Sample, bytes: Uint8Array): void {
  if (sha256(bytes) !== sample.sha256) throw new Error(`${sample.id}: SHA-256 differs from the manifest`);
  writeAtomically(cachedPath(sample), bytes, sample.id.endsWith(".runtime") ? 0o755 : 0o644);
}
