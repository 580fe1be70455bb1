/** Making links, and what can be done with each sort. */

import type { Link } from "../engine/model.ts";

export const functionLink = (address: number): Link => `fn:0x${address.toString(16)}`;
export const addressLink = (address: number): Link => `at:0x${address.toString(16)}`;
export const sourceLink = (address: number): Link => `source:0x${address.toString(16)}`;
export const classLink = (id: number): Link => `class:${id}`;
export const assetLink = (index: number): Link => `asset:${index}`;
/** One of a debug build's source files, or a line in it. */
export const fileLink = (index: number, line?: number): Link => `file:${index}${line ? `:${line}` : ""}`;

export function placeInFile(link: Link | undefined): [index: number, line: number | undefined] {
  const [, index, line] = /^file:(\d+)(?::(\d+))?$/.exec(link ?? "") ?? [];
  return [Number(index ?? 0), line ? Number(line) : undefined];
}

export function kindOf(link: Link): string {
  return link.slice(0, link.indexOf(":"));
}

/** The address or id in a link of one of these kinds. */
export function numberIn(link: Link | undefined, ...kinds: string[]): number | undefined {
  if (!link || !kinds.includes(kindOf(link))) return undefined;
  const number = Number(link.slice(link.indexOf(":") + 1) || Number.NaN);
  return Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

/** The places in code that these bookmarks are on. */
export function addressesIn(bookmarks: Record<Link, string>): number[] {
  return Object.keys(bookmarks).flatMap((link) => numberIn(link, "at", "fn") ?? []);
}

const among =
  (...kinds: string[]) =>
  (link: Link): boolean =>
    kinds.includes(kindOf(link));

export const isPlace = among("fn", "at", "class");
export const isData = among("object", "pool", "field", "static");
export const isLocal = among("reg", "var", "local");
export const hasReferences = among("fn", "class", "object", "args", "pool", "field", "static");
export const canBeRenamed = among("fn", "class", "field", "static", "local");

/** The function that a link to a variable of Dart is in. */
export function ownerOf(link: Link): Link | undefined {
  return kindOf(link) === "local" ? `fn:${link.split(":")[1]}` : undefined;
}
