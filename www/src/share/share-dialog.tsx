/** A function or its selected rows, in a form to paste into a write-up. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import listingScript from "../../generated/package/dartscope-listing.js?raw";
import type { Code } from "../engine/model.ts";
import { download } from "../logic/files.ts";
import { VIEWS, type View } from "../logic/route.ts";
import * as state from "../state/code.ts";
import { closeCard, dialog, report } from "../state/overlays.ts";
import { type Opened, opened } from "../state/session.ts";
import { Choices } from "../ui/choices.tsx";
import { CLIPBOARD_REFUSED, useCopy } from "../ui/copy.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { livePaths, saveLiveZip } from "./live-zip.ts";
import { Preview } from "./preview.tsx";
import {
  calleesOf,
  FORMS,
  type Form,
  hex,
  makeSnippet,
  passageOf,
  passagesIn,
  type Request,
  type Snippet,
} from "./snippets.ts";

const SCOPES = ["function", "selection"] as const;
type Scope = (typeof SCOPES)[number];
const THEMES = ["auto", "light", "dark"] as const;
type Theme = (typeof THEMES)[number];

const ABOUT: Record<Form, string> = {
  HTML: "Inline styles and no script, for any blog engine.",
  Markdown: "A block of code, for sites that strip HTML.",
  text: "Plain text, for anywhere.",
  interactive: "Cards, folds and links, without the app. Host the script beside your page.",
  live: "The analyser, loaded when the reader asks. Unpack the zip, which holds the app too, beside your page.",
};

function viewerAttributes(app: Opened, place: number, view: View): Request["attributes"] {
  const { src, notes } = livePaths(app);
  return {
    src,
    function: hex(place),
    view,
    arch: app.info.architectures.length > 1 ? app.info.arch : undefined,
    notes,
  };
}

function Actions({ app, snippet }: { app: Opened; snippet: Snippet }): JSX.Element {
  const { request, code, excerpt } = snippet;
  const [copy, outcome] = useCopy(code);
  const extension = request.form === "Markdown" ? "md" : request.form === "text" ? "txt" : "html";
  const saver = (label: string, save: () => void): JSX.Element => (
    <button type="button" class="button" onClick={save}>
      {label}
    </button>
  );
  return (
    <div class="dialog-actions">
      <p class="muted" role="status">
        {outcome === false ? CLIPBOARD_REFUSED : ABOUT[request.form]}
      </p>
      {excerpt &&
        saver("Save script", () => download("dartscope-listing.js", listingScript, "text/javascript"))}
      {excerpt && saver("Save excerpt", () => download("excerpt.json", excerpt, "application/json"))}
      {request.form === "live" && saver("Save .zip", () => saveLiveZip(app, code).catch(report))}
      {saver(`Save .${extension}`, () => download(`listing.${extension}`, code, "text/plain"))}
      <button type="button" class="button primary" onClick={copy}>
        {outcome ? "Copied" : "Copy"}
      </button>
    </div>
  );
}

function ShareDialog({ app, code: { facts, listing } }: { app: Opened; code: Code }): JSX.Element {
  const selected = state.selectedRows.peek();
  const [file, { row, anchor }] = [state.dart.peek(), state.cursor.peek()];
  const range = passageOf(selected);
  const parts = file ? passagesIn(file, Math.min(row, anchor), Math.max(row, anchor)) : [range];
  const hasSelection = selected.length > 1 && parts.length > 0;
  const [colours, setColours] = useState<Theme>("auto");
  const [form, setForm] = useState<Form>("HTML");
  const [view, setView] = useState(state.view.peek());
  const [scope, setScope] = useState<Scope>(hasSelection ? "selection" : "function");
  const [withCallees, setWithCallees] = useState(false);

  const passages = scope === "selection" ? [...parts] : [{ first: facts.address }];
  const hasColours = form !== "Markdown" && form !== "text";
  const theme = hasColours && colours !== "auto" ? colours : undefined;
  const callees = calleesOf(scope === "selection" ? selected : listing.rows, facts.address);
  const request: Request = { form, view, theme, passages, attributes: {} };
  if (form === "live")
    request.attributes = {
      ...viewerAttributes(app, (scope === "selection" && range.first) || facts.address, view),
      theme,
    };
  if (form === "interactive") {
    const highlight =
      hasSelection && scope === "function" ? `${hex(range.first)}-${hex(range.last)}` : undefined;
    request.attributes = { view, highlight, theme };
    if (withCallees) request.passages.push(...callees);
  }
  const { value: snippet, error } = useAnswer(
    (client) => makeSnippet(client, request),
    [JSON.stringify(request)],
  );

  return (
    <Dialog title={`Share ${facts.name}`}>
      <div class="dialog-body share">
        <Choices<Form> label="Form" class="tabs" names={FORMS} chosen={form} choose={setForm} />
        <div class="share-options">
          <Choices<View> label="Rows" class="segments" names={VIEWS} chosen={view} choose={setView} />
          {hasSelection && (
            <Choices<Scope> label="Part" class="segments" names={SCOPES} chosen={scope} choose={setScope} />
          )}
          {hasColours && (
            <Choices<Theme>
              label="Colours"
              class="segments"
              names={THEMES}
              chosen={colours}
              choose={setColours}
            />
          )}
          {form === "interactive" && callees.length > 0 && (
            <label>
              <input type="checkbox" checked={withCallees} onChange={() => setWithCallees(!withCallees)} />
              Add what it calls
            </label>
          )}
        </div>
        <Preview snippet={snippet} />
        {error && <p role="alert">{error}</p>}
        {snippet && <Actions app={app} snippet={snippet} />}
      </div>
    </Dialog>
  );
}

export function showShare(): void {
  closeCard();
  if (opened.value && state.code.value)
    dialog.value = <ShareDialog app={opened.value} code={state.code.value} />;
}
