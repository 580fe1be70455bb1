import { expect, test } from "vitest";
import { textOf } from "./format.ts";
import { indentedJson, linesOf } from "./text-lines.ts";

test("a comment keeps its colour over lines, and a string hides what looks like one", () => {
  const lines = linesOf("/* a\r\nb */ var u = 'http://x';\n", "dart");
  expect(lines.map(({ spans }) => spans.filter(({ kind }) => kind !== "plain"))).toEqual([
    [{ kind: "internal", text: "/* a" }],
    [
      { kind: "internal", text: "b */" },
      { kind: "keyword", text: "var" },
      { kind: "string", text: "'http://x'" },
    ],
  ]);
});

test("a long line goes on in rows without numbers, and hidden characters show", () => {
  const lines = linesOf(`${"x".repeat(4500)}\n\u202e`, "plain");
  expect(lines.map(({ number, spans }) => [number, textOf(spans).length])).toEqual([
    [1, 2000],
    [undefined, 2000],
    [undefined, 500],
    [2, "\\u{202e}".length],
  ]);
});

test("indenting JSON changes no token", () => {
  expect(indentedJson('{"a, \\"b": [12345678901234567890,{}]}')).toBe(
    '{\n  "a, \\"b": [\n    12345678901234567890,\n    {}\n  ]\n}',
  );
});
