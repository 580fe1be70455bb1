import { expect, test } from "vitest";
import { arrowsOf, LANES } from "./arrows.ts";
import { row } from "./testing.ts";

const branching = (targets: (number | undefined)[]) =>
  targets.map((target, address) => row("instruction", address, { target }));

test("a nested arrow is nearer to the code, and arrows to one row share a lane", () => {
  expect(arrowsOf(branching([5, 2, undefined, 5, undefined, undefined]))).toEqual([
    { from: 0, to: 5, lane: 1 },
    { from: 1, to: 2, lane: 0 },
    { from: 3, to: 5, lane: 0 },
  ]);
  expect(arrowsOf(branching([2, 2, undefined])).map(({ lane }) => lane)).toEqual([0, 0]);
});

test("a statement and its instruction have one arrow, which ends at the label", () => {
  const rows = [
    row("statement", 0, { target: 4 }),
    row("instruction", 0, { target: 4 }),
    row("label", 4),
    row("instruction", 4),
  ];
  expect(arrowsOf(rows)).toEqual([{ from: 0, to: 2, lane: 0 }]);
});

test("a branch inside one statement leads forward to its instruction", () => {
  const rows = [
    row("statement", 8),
    row("instruction", 0, { target: 8 }),
    row("instruction", 4),
    row("instruction", 8),
  ];
  expect(arrowsOf(rows)).toEqual([{ from: 1, to: 3, lane: 0 }]);
});

test("arrows beyond the last lane have none", () => {
  const count = 2 * (LANES + 1);
  const nested = Array.from({ length: count }, (_, index) =>
    index <= LANES ? count - 1 - index : undefined,
  );
  expect(arrowsOf(branching(nested)).filter(({ lane }) => lane === undefined)).toEqual([
    { from: 0, to: count - 1 },
  ]);
});
