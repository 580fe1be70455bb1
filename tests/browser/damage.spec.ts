import { readFileSync, writeFileSync } from "node:fs";
import { zipSync } from "fflate";
import { drop, expect, sampleOrSkip, test } from "./harness/index.ts";
import { openSample, SASS, showFunction } from "./harness/workbench.ts";

const MAGIC = Buffer.from([0xf5, 0xf5, 0xdc, 0xdc]);
const VARIANTS = Number(process.env.DARTSCOPE_DAMAGE ?? 3) * 4;

function withHugeCount(good: Buffer) {
  const file = Buffer.from(good);
  const stream = file.indexOf(0, file.indexOf("product", file.indexOf(MAGIC))) + 1;
  // The count of objects is the second number. A number's last byte has its top bit set.
  const at = stream + file.subarray(stream).findIndex((byte) => byte >= 0x80) + 1;
  file.set([0, 0, 0, 0, 0, 0xa0], at);
  return file;
}

function zipBomb(good: Buffer) {
  const library = Buffer.alloc(256 << 20);
  good.copy(library, 0, 0, 4096);
  return zipSync({ "lib/arm64-v8a/libapp.so": library }, { level: 9 });
}

test("hostile files open or say why not, without stopping the worker, and a good one opens after them", async ({
  page,
  site,
}, info) => {
  test.setTimeout(60_000 + 10_000 * VARIANTS);
  const good = readFileSync(sampleOrSkip(SASS));
  const dropAs = (name: string, content: Uint8Array) => {
    writeFileSync(info.outputPath(name), content);
    return drop(page, info.outputPath(name));
  };
  await site.open();
  await dropAs("count.so", withHugeCount(good));
  await expect(page.getByRole("alert")).toContainText(`claims ${2 ** 40} items`);
  await dropAs("bomb.apk", zipBomb(good));
  await expect(page.getByRole("alert")).toContainText(/bomb\.apk did not open.*zip bomb/s);

  let state = Number(process.env.DARTSCOPE_SEED ?? 1);
  const below = (limit: number) => {
    state = (state * 48271) % 0x7fffffff;
    return state % limit;
  };
  let opened = 0;
  for (let variant = 0; variant < VARIANTS; variant++) {
    const file = Buffer.from(good.subarray(0, variant % 4 === 3 ? below(good.length) : undefined));
    // The second half of the file is code, which can take any amount of damage and still open.
    const [start, changes] = variant % 4 === 0 ? [file.length >> 1, 20_000] : [0, 8];
    for (let change = 0; change < changes; change++) {
      const at = start + below(file.length >> 2);
      file[at] = file.readUInt8(at) ^ (1 << below(7));
    }
    const name = `variant-${variant}.so`;
    await dropAs(name, file);
    const shown = page.getByRole("banner").filter({ hasText: name });
    await expect(shown.or(page.getByRole("alert").filter({ hasText: `${name} did not open` }))).toBeVisible();
    if (await shown.isVisible()) {
      await expect(page.locator("#code")).toBeAttached();
      await expect(page.getByRole("region", { name: "URLs and hosts" })).toBeVisible();
      await expect(page.getByRole("alert")).toHaveCount(0);
      opened++;
    }
  }
  expect(opened).toBeGreaterThan(0);
  await openSample(page);
  await showFunction(page, "Uri.parse");
});
