// The libraries of one Flutter release, read from a git repository without checking it out.

import { execFileSync } from "node:child_process";
import { type File, parseFile } from "./declarations.ts";

const FRAMEWORK = "packages/flutter/lib/src";
const ENGINE = "engine/src/flutter/lib/ui";
/** The first release whose history includes the engine's. */
const MERGED_RELEASE = "3.29.0";
/** Only for the web, or for debug builds; or tables of data in private classes. */
const LEFT_OUT = /\/_\w+_web\.dart$|widget_inspector|animated_icons\/|widget_preview|keyboard_maps/;

export class Checkout {
  private readonly folder: string;
  /** By blob. Most files are the same in the next release. */
  private parsed = new Map<string, File>();

  constructor(folder: string) {
    this.folder = folder;
  }

  /** By the library's path in the framework, such as `widgets/text`, or `dart:ui`. */
  libraries(revision: string): Map<string, File[]> {
    const engine = this.blobs(this.engineRevision(revision), ENGINE).filter(([path]) => !path.includes("/"));
    const framework = this.blobs(revision, FRAMEWORK).filter(([path]) => !LEFT_OUT.test(path));
    this.parse([...engine, ...framework].map(([, blob]) => blob));
    const files = (blobs: [string, string][]) => blobs.flatMap(([, blob]) => this.parsed.get(blob) ?? []);
    const libraries = new Map([["dart:ui", files(engine)]]);
    for (const entry of framework) libraries.set(entry[0].replace(/\.dart$/, ""), files([entry]));
    return libraries;
  }

  private git(parts: string[], input = ""): Buffer {
    return execFileSync("git", ["-C", this.folder, ...parts], { input, maxBuffer: 1 << 30 });
  }

  private line(...parts: string[]): string {
    return this.git(parts).toString().trim();
  }

  /** Before the engine joined the repository: its state when the release's branch last took it in. */
  private engineRevision(revision: string): string {
    if (this.line("ls-tree", revision, ENGINE)) return revision;
    const fork = this.line("merge-base", revision, MERGED_RELEASE);
    const date = this.line("log", "-1", "--format=%cI", fork, "--", "bin/internal/engine.version");
    return this.line(
      "log",
      "-1",
      "--format=%H",
      "--full-history",
      `--before=${date}`,
      MERGED_RELEASE,
      "--",
      ENGINE,
    );
  }

  /** The path and the blob of each Dart file. */
  private blobs(revision: string, folder: string): [string, string][] {
    const listed = this.line("ls-tree", "-r", `${revision}:${folder}`).matchAll(/blob (\w+)\t(.*\.dart)$/gm);
    return [...listed].map(([, blob = "", path = ""]) => [path, blob]);
  }

  private parse(blobs: string[]): void {
    const missing = [...new Set(blobs)].filter((blob) => !this.parsed.has(blob));
    const output = this.git(["cat-file", "--batch"], missing.map((blob) => `${blob}\n`).join(""));
    let at = 0;
    for (const blob of missing) {
      const start = output.indexOf("\n", at) + 1;
      const size = Number(output.toString("latin1", at, start).split(" ")[2]);
      if (Number.isNaN(size)) throw new Error(`the repository lacks the blob ${blob}`);
      this.parsed.set(blob, parseFile(output.toString("utf8", start, start + size)));
      at = start + size + 1;
    }
    const wanted = new Set(blobs);
    this.parsed = new Map([...this.parsed].filter(([blob]) => wanted.has(blob)));
  }
}
