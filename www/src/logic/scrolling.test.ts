import { expect, test } from "vitest";
import { rowAfterKey, rowsInView, topToShow } from "./scrolling.ts";

const VIEW = { top: 1000, height: 300 };

test("the rows in view are drawn, and a few more", () => {
  expect(rowsInView(VIEW, 20)).toEqual([42, 73]);
});

test("a row in view stays, a step scrolls the least, and a jump leaves room above", () => {
  expect([
    topToShow(55, VIEW, 20, true),
    topToShow(65, VIEW, 20, false),
    topToShow(49, VIEW, 20, false),
  ]).toEqual([1000, 1020, 980]);
  expect(topToShow(500, VIEW, 20, true)).toBe(9900);
});

test("keys stop at the ends", () => {
  expect(["ArrowUp", "PageDown", "End", "x"].map((key) => rowAfterKey(key, 0, 30, 12))).toEqual([
    0,
    12,
    29,
    undefined,
  ]);
});
