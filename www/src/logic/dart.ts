/** A file of Dart as rows, and finding one's way in it. Lines and members are named by their index. */

import type { Dart, FunctionFacts, Member, Row } from "../engine/model.ts";

export interface DartFile {
  rows: Row[];
  members: Member[];
  /** For each line that starts a member of several lines, that member. */
  foldable: Map<number, number>;
}

/** A line without an effect of its own has the address of the last one in its function, and 0 outside any. */
export function dartFile({ lines, members }: Dart): DartFile {
  const rows: Row[] = lines.map(({ indent, spans, addresses = [], line }) => ({
    kind: "dart",
    address: 0,
    spans: indent > 0 ? [{ kind: "plain", text: " ".repeat(indent) }, ...spans] : spans,
    addresses,
    line,
  }));
  const foldable = new Map<number, number>();
  // A closure comes after the function around it, and so has the last word on its own lines.
  members.forEach(({ address, lines: { start, end } }, index) => {
    let last = address;
    for (const row of rows.slice(start, end)) row.address = last = row.addresses?.[0] ?? last;
    rows[start]?.addresses?.push(address);
    if (end - start > 1 && !foldable.has(start)) foldable.set(start, index);
  });
  return { rows, members, foldable };
}

export function shownLines({ rows, members }: DartFile, folded: ReadonlySet<number>): number[] {
  const hidden = new Uint8Array(rows.length);
  members.forEach(({ lines }, index) => {
    if (folded.has(index)) hidden.fill(1, lines.start + 1, lines.end);
  });
  return [...rows.keys()].filter((line) => !hidden[line]);
}

/** The members that a line is in, from the outside in. */
export function membersAround({ members }: DartFile, line: number): number[] {
  return members.flatMap(({ lines }, index) => (lines.start <= line && line < lines.end ? [index] : []));
}

/** The members that are not closures. */
export function outerMembers({ members }: DartFile): Member[] {
  let end = 0;
  return members.filter(({ lines }) => {
    const isOuter = lines.start >= end;
    end = Math.max(end, lines.end);
    return isOuter;
  });
}

/** The name that a member is declared under, after that of its class. */
export function nameOf({ rows }: DartFile, { lines }: Member): string {
  const named = (row: Row | undefined, kind: string): string | undefined =>
    row?.spans.find((span) => span.kind === kind)?.text;
  const isOutermost = ({ spans: [first] }: Row): boolean =>
    first !== undefined && !first.text.startsWith(" ");
  const own = rows[lines.start];
  const around = rows.findLast((row, line) => line <= lines.start && isOutermost(row));
  return [around !== own && named(around, "type"), named(own, "function")].filter(Boolean).join(".");
}

/** Merged code is written under each of its names. This is the one called `name`, with or without its class. */
export function memberNamed(file: DartFile, address: number, name: string): Member | undefined {
  return file.members.find(
    (member) => member.address === address && `.${nameOf(file, member)}`.endsWith(`.${name}`),
  );
}

export function memberAt(file: DartFile, address: number, name = ""): Member | undefined {
  return memberNamed(file, address, name) ?? file.members.find((member) => member.address === address);
}

/** The index in `other` of a member of `file`, or -1. They are one file under other names, or a part and the whole. */
export function counterpart(file: DartFile, index: number, other: DartFile, name = ""): number {
  const member = file.members[index];
  if (!member) return -1;
  if (file.members.length === other.members.length && other.members[index]?.address === member.address)
    return index;
  const found =
    memberNamed(other, member.address, name) ?? memberAt(other, member.address, nameOf(file, member));
  return found ? other.members.indexOf(found) : -1;
}

/** The line for an instruction: that of the effect which it is or leads up to, else that of the last. */
export function lineAt(
  { rows }: DartFile,
  { lines }: Member,
  { address: start, size }: Pick<FunctionFacts, "address" | "size">,
  address: number,
): number {
  const effects = rows
    .slice(lines.start, lines.end)
    .flatMap((row, offset) => row.addresses?.map((at) => ({ at, line: lines.start + offset })) ?? [])
    .filter(({ at }) => at >= start && at < start + size)
    .sort((a, b) => a.at - b.at);
  return (effects.find(({ at }) => at >= address) ?? effects.at(-1))?.line ?? lines.start;
}
