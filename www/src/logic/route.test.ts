import { expect, test } from "vitest";
import { numberIn } from "./links.ts";
import { formatRoute, parseRoute } from "./route.ts";

test("a fragment reads back as it was written", () => {
  for (const fragment of [
    "#",
    "#app=0a1b2c3d&show=at:0x1c&view=statements&graph&refs=field:4:0xc&list=pool",
    "#calls=fn:0x10",
  ])
    expect(formatRoute(parseRoute(fragment))).toBe(fragment);
});

test("a link to a place keeps its view, whatever the visitor prefers", () => {
  const fragments = ["", "#list=pool", "#app=0a1b2c3d", "#show=fn:0x10", "#view=statements"];
  const views = fragments.map((fragment) => parseRoute(fragment, "dart").view);
  expect(views).toEqual(["dart", "dart", "both", "both", "statements"]);
});

test("whatever else a fragment holds is dropped", () => {
  expect(formatRoute(parseRoute('#show=fn:"]&view=other&list=__proto__&app=%&later=1'))).toBe("#");
});

test("only an exact number is taken from a link of the right kind", () => {
  const links = ["fn:0x10", "class:16", "fn:0xffffffffffffffff", "fn:", "fn:1:2"];
  expect(links.map((link) => numberIn(link, "fn"))).toEqual([16, undefined, undefined, undefined, undefined]);
});
