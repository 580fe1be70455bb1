/** Adds the reason of each skipped test to the file `$DARTSCOPE_SKIPPED`, for `./build.sh test` to count. */

import { appendFileSync } from "node:fs";
import type { Reporter, TestCase, TestResult } from "@playwright/test/reporter";

export default class Skips implements Reporter {
  onTestEnd(test: TestCase, result: TestResult): void {
    const file = process.env.DARTSCOPE_SKIPPED;
    if (!file || result.status !== "skipped") return;
    const reason = test.annotations.find(({ type }) => type === "skip")?.description;
    appendFileSync(file, `${reason ?? "no reason is given"}\n`);
  }

  printsToStdio(): boolean {
    return false;
  }
}
