import { expect, test } from "vitest";
import type { Member } from "../engine/model.ts";
import { dartFile, lineAt, memberAt, membersAround, outerMembers, shownLines } from "./dart.ts";
import { plainText } from "./rows.ts";

const line = (indent: number, text: string, ...addresses: number[]) => ({
  indent,
  spans: [{ kind: "function", text, inferred: true }],
  addresses,
});
const BUILD: Member = { address: 100, lines: { start: 1, end: 7 } };
const FILE = dartFile({
  lines: [
    {
      indent: 0,
      spans: [
        { kind: "keyword", text: "class " },
        { kind: "type", text: "A" },
        { kind: "plain", text: " {" },
      ],
    },
    line(2, "build"),
    line(4, "second(", 140),
    line(6, "first(), () {", 120),
    line(8, "inner();", 208),
    line(4, "});"),
    line(2, "}"),
    line(2, "width"),
    line(2, "height"),
  ],
  members: [
    BUILD,
    { address: 200, lines: { start: 3, end: 6 } },
    { address: 300, lines: { start: 7, end: 8 } },
    { address: 300, lines: { start: 8, end: 9 } },
  ],
});

test("an instruction leads to the line of the effect that it serves", () => {
  const lines = [100, 104, 120, 124, 156].map((at) => lineAt(FILE, BUILD, { address: 100, size: 60 }, at));
  expect(lines).toEqual([1, 3, 3, 2, 2]);
});

test("a line outside any function has no address", () => {
  expect(FILE.rows.slice(0, 6).map(({ address }) => address)).toEqual([0, 100, 140, 120, 208, 208]);
});

test("a folded member keeps its first line", () => {
  expect(shownLines(FILE, new Set([1]))).toEqual([0, 1, 2, 3, 6, 7, 8]);
  expect(shownLines(FILE, new Set([0]))).toEqual([0, 1, 7, 8]);
  expect(membersAround(FILE, 4)).toEqual([0, 1]);
  expect(outerMembers(FILE).map(({ address }) => address)).toEqual([100, 300, 300]);
});

test("merged code is found under the name that was followed", () => {
  expect(["A.height", "height", "B.height"].map((name) => memberAt(FILE, 300, name)?.lines.start)).toEqual([
    8, 8, 7,
  ]);
});

test("copied lines are Dart and nothing else", () => {
  expect(plainText(FILE.rows.slice(0, 2), 0n)).toBe("class A {\n  build\n");
});
