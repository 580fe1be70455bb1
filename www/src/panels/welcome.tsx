/** The page before an app is open, and the progress of opening one. */

import type { JSX } from "preact";
import { isSingleFile } from "../assets.ts";
import type { Stage } from "../engine/model.ts";
import { SAMPLE_CREDIT } from "../sample.ts";
import { chooseFiles, chooseFolder, openSample } from "../state/intake.ts";
import { cancelLoading, failure, loading } from "../state/session.ts";
import { switchTheme } from "../state/settings.ts";
import { Icon, IconButton } from "../ui/icon.tsx";
import { AwaitedApp, RecentApps } from "./recent.tsx";

const STAGES: Record<Stage, string> = {
  searching: "Looking for compiled Dart",
  unpacking: "Unpacking",
  parsing: "Reading the snapshot",
};

export function Progress(): JSX.Element | null {
  if (!loading.value) return null;
  const { title, stage, done } = loading.value;
  return (
    <div class="progress" role="status">
      <strong class="item-text">{title}</strong>
      <progress
        aria-label="Opening"
        value={{ searching: 0.03, unpacking: 0.05 + 0.65 * done, parsing: 0.8 }[stage]}
      />
      <span class="muted">{STAGES[stage]}…</span>
      <button type="button" class="button" onClick={cancelLoading}>
        Cancel
      </button>
    </div>
  );
}

function Invitation(): JSX.Element {
  return (
    <>
      <h2>Drop a Flutter app here</h2>
      <p class="muted">APK, split APKs, XAPK, AAB, IPA, a desktop app's folder, or a bare libapp.so</p>
      <div class="welcome-actions">
        <button type="button" class="button primary" onClick={chooseFiles}>
          Choose files
        </button>
        <button type="button" class="button" onClick={chooseFolder}>
          Choose a folder
        </button>
      </div>
    </>
  );
}

export function Welcome(): JSX.Element {
  const failed = failure.value;
  return (
    <main class="welcome">
      <div class="welcome-corner">
        <IconButton icon="theme" label="Switch the theme" onClick={switchTheme} />
      </div>
      <h1 class="brand">
        <Icon name="logo" />
        dartscope
      </h1>
      <p class="tagline">Read a Flutter app's compiled Dart as annotated functions.</p>
      {!loading.value && !failed && <AwaitedApp />}
      <div class="drop-zone">{loading.value ? <Progress /> : <Invitation />}</div>
      {failed && (
        <div class="failure" role="alert">
          <strong>{failed.heading}</strong>
          <p>{failed.message}</p>
          {failed.retry && (
            <button type="button" class="button" onClick={failed.retry}>
              Open it again
            </button>
          )}
        </div>
      )}
      <RecentApps />
      <p class="sample">
        <button type="button" class="text-button" onClick={openSample}>
          Try a sample
        </button>
        <span class="muted">{SAMPLE_CREDIT}</span>
      </p>
      {!isSingleFile() && (
        <p class="welcome-links">
          <a class="text-button" href="docs/guide.html">
            Read the guide
          </a>
          <a class="text-button" href="examples/arguments-descriptors.html">
            Read an example write-up
          </a>
        </p>
      )}
      <p class="privacy muted">
        <Icon name="lock" />
        Files are read in this browser. Nothing is uploaded.
      </p>
    </main>
  );
}
