/** The snapshots that came with the opened one: other apps, and code that is carried inside this one. */

import type { JSX } from "preact";
import type { OtherSnapshot } from "../engine/model.ts";
import { appName } from "../logic/files.ts";
import { visible } from "../logic/format.ts";
import { closeDialog, dialog } from "../state/overlays.ts";
import { type Opened, open } from "../state/session.ts";
import { Dialog } from "../ui/dialog.tsx";
import { compareWith } from "./comparison.tsx";
import "./builds.css";

function Label({
  name,
  of,
}: {
  name: string;
  of: Pick<OtherSnapshot, "app_id" | "app_version">;
}): JSX.Element {
  return (
    <span class="snapshot-name">
      {name}
      {of.app_id && <span class="muted">{visible(`${of.app_id} ${of.app_version ?? ""}`)}</span>}
    </span>
  );
}

function Other({ app, other }: { app: Opened; other: OtherSnapshot }): JSX.Element {
  const name = other.separate ? appName(other.path) : visible(other.path);
  const button = (label: string, action: string, act: () => Promise<void>): JSX.Element => {
    const choose = (): void => {
      closeDialog();
      void act();
    };
    return (
      <button type="button" class="button" aria-label={`${action} ${name}`} onClick={choose}>
        {label}
      </button>
    );
  };
  return (
    <li>
      <Label name={name} of={other} />
      {button("Compare", "Compare with", () => compareWith(app, app.files, other.path))}
      {button("Open", "Open", () => open(app.files, { binary: other.path }))}
    </li>
  );
}

/** Asks which app is meant, if the files that were just opened hold several. */
export function askWhich(app: Opened): void {
  const others = app.info.other_snapshots.filter(({ separate }) => separate);
  if (others.length === 0) return;
  dialog.value = (
    <Dialog title={`These are ${others.length + 1} separate apps`}>
      <div class="dialog-body">
        <p class="muted">Choose one to read, or compare another with the first.</p>
        <ul class="snapshots">
          <li>
            <Label name={app.title} of={app.info} />
            <button
              type="button"
              class="button primary"
              aria-label={`Open ${app.title}`}
              onClick={closeDialog}
            >
              Open
            </button>
          </li>
          {others.map((other) => (
            <Other key={other.path} {...{ app, other }} />
          ))}
        </ul>
      </div>
    </Dialog>
  );
}

export function OtherSnapshots({ app }: { app: Opened }): JSX.Element | null {
  if (app.info.other_snapshots.length === 0) return null;
  return (
    <section class="overview-section" aria-label="Other snapshots">
      <h3 class="eyebrow">Other snapshots</h3>
      <ul class="snapshots">
        {app.info.other_snapshots.map((other) => (
          <Other key={other.path} {...{ app, other }} />
        ))}
      </ul>
    </section>
  );
}
