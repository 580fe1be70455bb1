import { expect, test } from "vitest";
import { addressesIn } from "./excerpt.ts";
import { viewerMarkup } from "./markup.ts";

test("an attribute's value cannot leave its quotes", () => {
  expect(viewerMarkup("", { src: '"><b>{{&', notes: undefined })).toBe(
    '<dartscope-viewer src="&#34;&#62;&#60;b&#62;&#123;&#123;&#38;"></dartscope-viewer>\n',
  );
});

test("a list of addresses takes single ones and ranges, and skips the rest", () => {
  const addresses = [0, 0x10, 0x14, 0x20, 0x28, 0x2c];
  expect(addresses.filter(addressesIn("0x10, 0x20-0x28 nonsense"))).toEqual([0x10, 0x20, 0x28]);
  expect(addresses.filter(addressesIn(""))).toEqual([]);
});
