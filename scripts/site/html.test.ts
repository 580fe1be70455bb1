import { createHash } from "node:crypto";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { singleFilePage } from "./html.ts";

const HTML = `<!-- Content-Security-Policy --><script type="module" src="./a.js"></script><body></body>`;

test("an inlined script keeps its meaning and matches its hash, whatever its strings hold", () => {
  const text = "</script><!-- $& </body>";
  const page = singleFilePage(HTML, new Map([["a.js", Buffer.from(`0;\r\n${JSON.stringify(text)}`)]]));
  const script = /<script type="module">(.*?)<\/script/is.exec(page)?.[1] ?? "";
  expect(runInNewContext(script)).toBe(text);
  expect(script).not.toMatch(/<!--|\r/);
  expect(page).toContain(`'sha256-${createHash("sha256").update(script).digest("base64")}'`);
});

test("a script that would be loaded on demand fails the build", () => {
  const files = new Map(["a.js", "lazy.js"].map((name) => [name, Buffer.from("0")]));
  expect(() => singleFilePage(HTML, files)).toThrow("lazy.js");
});
