import { defineConfig } from "@playwright/test";
import { findFirefox, findProgram } from "./harness/programs.ts";

export default defineConfig({
  testMatch: "*.spec.ts",
  outputDir: "../../target/browser-tests",
  reporter: [["list"], ["./harness/skips.ts"]],
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  // Generous, because no test here measures speed.
  timeout: 120_000,
  expect: { timeout: 30_000 },
  use: { screenshot: "only-on-failure" },
  projects: [
    {
      name: "chromium",
      use: { launchOptions: { executablePath: process.env.CHROMIUM || findProgram("chromium") } },
    },
    {
      // This channel drives an unmodified Firefox, over WebDriver BiDi. Playwright is pinned because 1.66
      // sends a command that Firefox ESR 153 does not know.
      name: "firefox",
      grep: /@firefox/,
      use: {
        browserName: "firefox",
        channel: "moz-firefox",
        launchOptions: { executablePath: findFirefox() },
      },
    },
  ],
});
