import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../logic/format.ts";
import { closeDialog } from "../state/overlays.ts";
import { Dialog } from "./dialog.tsx";

interface PromptProps {
  title: string;
  label: string;
  hint: string;
  action: string;
  initial?: string;
  /** Gives what is wrong with the text, or nothing to close the dialog. */
  submit(text: string): string | undefined | Promise<string | undefined>;
}

/** Asks for one line of text. */
export function Prompt({ title, label, hint, action, initial = "", submit }: PromptProps): JSX.Element {
  const [text, setText] = useState(initial);
  const [problem, setProblem] = useState<string | undefined>(undefined);
  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const found = await Promise.resolve(submit(text.trim())).catch(messageOf);
    if (found) setProblem(found);
    else closeDialog();
  };
  return (
    <Dialog title={title}>
      <form class="dialog-body" onSubmit={onSubmit}>
        <input
          class="field mono"
          aria-label={label}
          aria-describedby="prompt-hint"
          aria-invalid={problem !== undefined}
          autocomplete="off"
          spellcheck={false}
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
        <div class="dialog-actions">
          <p id="prompt-hint" class={problem ? "error" : "muted"} aria-live="polite">
            {problem ?? hint}
          </p>
          <button type="submit" class="button primary">
            {action}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
