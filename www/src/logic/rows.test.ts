import { expect, test } from "vitest";
import { effectiveView, plainText, positionOf, rowAt, shownRows } from "./rows.ts";
import { row } from "./testing.ts";

const ROWS = [
  row("fold", 0),
  row("instruction", 0, { folded: true }),
  row("label", 4, { folded: true }),
  row("instruction", 4, { folded: true }),
  row("label", 8),
  row("statement", 12),
  row("instruction", 8),
  row("instruction", 12),
  row("fold", 16),
  row("instruction", 16, { folded: true }),
];

test("each view has its rows, and an opened fold adds only its own", () => {
  expect(shownRows(ROWS, "statements", new Set([0]))).toEqual([4, 5]);
  expect(shownRows(ROWS, "both", new Set())).toEqual([0, 4, 5, 6, 7, 8]);
  expect(shownRows(ROWS, "both", new Set([0]))).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
  expect(shownRows(ROWS, "instructions", new Set())).toEqual([1, 2, 3, 4, 6, 7, 9]);
});

test("a folded label shows beside the instruction that branches to it", () => {
  const rows = ROWS.with(2, row("label", 4, { folded: true, branched_to: true }));
  expect(shownRows(rows, "both", new Set())).toEqual([0, 2, 4, 5, 6, 7, 8]);
  expect(shownRows(rows, "statements", new Set())).toEqual([4, 5]);
});

test("code without statements shows its instructions", () => {
  expect(effectiveView(ROWS, "statements")).toBe("statements");
  expect(effectiveView([row("instruction", 0)], "statements")).toBe("instructions");
});

test("an address leads to its statement, else to the instruction that it is in", () => {
  expect([12, 8, 9].map((address) => rowAt(ROWS, address))).toEqual([5, 6, 6]);
});

test("the cursor keeps its place when its row is hidden", () => {
  const at = (view: "statements" | "both" | "instructions", index: number) => {
    const shown = shownRows(ROWS, view, new Set());
    return shown[positionOf(ROWS, shown, index)];
  };
  expect(at("instructions", 5)).toBe(7);
  expect(at("statements", 7)).toBe(5);
  expect(at("both", 3)).toBe(0);
});

test("copied text is rebased, and marks what is inferred", () => {
  const comment = [{ kind: "field", text: "size", inferred: true }];
  expect(plainText([row("instruction", 0x10, { comment })], 0x7000n)).toMatch(
    /^7010 +instruction +; ≈size\n$/,
  );
});
