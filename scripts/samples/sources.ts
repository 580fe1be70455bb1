/** Reads files out of npm packages, Python wheels and git commits, through their ordinary clients. */

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { unzipSync } from "fflate";

/** Gives the file at a path of a source; `outer!inner` steps into an archive. */
export type Reader = (path: string) => Uint8Array;

/** A source that this machine has no means to get, as opposed to one that failed. */
export class Unavailable extends Error {}

export function inScratchFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "dartscope-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Git asks for no password, and gives up on a transfer that has stalled for half a minute. */
const UNATTENDED_GIT = {
  GIT_TERMINAL_PROMPT: "0",
  GIT_HTTP_LOW_SPEED_LIMIT: "100",
  GIT_HTTP_LOW_SPEED_TIME: "30",
};

function run(folder: string, program: string, ...args: string[]): Buffer {
  const env = { ...process.env, ...UNATTENDED_GIT };
  return execFileSync(program, args, { cwd: folder, env, maxBuffer: 2 ** 30, stdio: "pipe" });
}

function member(archive: Uint8Array, name: string): Uint8Array {
  if (archive[0] === 0x50 && archive[1] === 0x4b) {
    const bytes = unzipSync(archive, { filter: (file) => file.name === name })[name];
    if (!bytes) throw new Error(`the archive holds no ${name}`);
    return bytes;
  }
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, "archive"), archive);
    return run(folder, "tar", "-xOf", "archive", name);
  });
}

function downloaded(folder: string, program: string, ...args: string[]): Reader {
  run(folder, program, ...args);
  const [name] = readdirSync(folder);
  if (!name) throw new Error(`${program} downloaded nothing`);
  const archive: Uint8Array = readFileSync(join(folder, name));
  return (path) => path.split("!").reduce(member, archive);
}

function openWheel(folder: string, requirement: string, platform: string): Reader {
  if (spawnSync("python3", ["-m", "pip", "--version"]).status !== 0) {
    throw new Unavailable("Python 3 with pip is not installed");
  }
  const options = ["--quiet", "--no-deps", "--only-binary=:all:", "--python-version=3.11"];
  return downloaded(
    folder,
    "python3",
    "-m",
    "pip",
    "download",
    ...options,
    "--platform",
    platform,
    requirement,
  );
}

function findClone(clones: string, repository: string): string {
  const folder = join(clones, repository.replace("/", "+"));
  const clone = [join(folder, "repo"), folder].find((path) => existsSync(path));
  if (!clone) throw new Unavailable(`there is no clone at ${folder}`);
  return clone;
}

const remoteOf = (repository: string): string => `https://github.com/${repository}`;

function partsOf(source: string): [scheme: string, name: string, detail: string] {
  const [, scheme = "", name = "", detail = ""] = /^(\w+):(.+)[@#](.+)$/.exec(source) ?? [];
  return [scheme, name, detail];
}

/** Asks whether the repository of a git source is there, and waits only so long for the answer. */
export function knock(source: string, waitMs: number): "open" | "refused" | "silent" {
  const env = { ...process.env, ...UNATTENDED_GIT };
  const question = ["ls-remote", remoteOf(partsOf(source)[1]), "HEAD"];
  const { status, signal } = spawnSync("git", question, { env, stdio: "ignore", timeout: waitMs });
  if (signal) return "silent";
  return status === 0 ? "open" : "refused";
}

/** Fetches the commit's trees alone; git gets each file when it is read. */
function fetchCommit(folder: string, repository: string, commit: string): string {
  run(folder, "git", "init", "--quiet", "--bare");
  run(folder, "git", "remote", "add", "origin", remoteOf(repository));
  run(folder, "git", "fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", commit);
  return folder;
}

function openCommit(clone: string, commit: string): Reader {
  return (path) => {
    const [outer, ...inner] = path.split("!");
    const blob: Uint8Array = run(clone, "git", "cat-file", "blob", `${commit}:${outer}`);
    return inner.reduce(member, blob);
  };
}

/** Downloads a source of the manifest once, for `work` to read. With `clones`, git sources are read there. */
export function withSource<T>(source: string, work: (read: Reader) => T, clones?: string): T {
  return inScratchFolder((folder) => {
    const [scheme, name, detail] = partsOf(source);
    switch (scheme) {
      case "npm":
        return work(downloaded(folder, "npm", "pack", "--loglevel=error", `${name}@${detail}`));
      case "pypi":
        return work(openWheel(folder, name, detail));
      case "git":
        return work(openCommit(clones ? findClone(clones, name) : fetchCommit(folder, name, detail), detail));
      default:
        throw new Error(`unknown source ${source}`);
    }
  });
}
