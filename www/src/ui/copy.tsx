import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { download } from "../logic/files.ts";

interface TakeTextProps {
  text: string;
  /** What the saved file is called. */
  name: string;
  remark: string;
}

/** Of a text that can be taken, a dialog shows this many characters. A browser is slow to lay out more. */
export const MOST_SHOWN = 200_000;

export const CLIPBOARD_REFUSED = "The browser refused the clipboard. Save it as a file instead.";

/** Gives a way to copy `text`, and whether that worked if it has been tried. */
export function useCopy(text: string): [copy: () => Promise<void>, worked: boolean | undefined] {
  const [copied, setCopied] = useState<{ text: string; worked: boolean }>();
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied({ text, worked: true });
    } catch {
      setCopied({ text, worked: false });
    }
  };
  return [copy, copied?.text === text ? copied.worked : undefined];
}

/** The foot of a dialog whose text can be saved or copied. */
export function TakeText({ text, name, remark }: TakeTextProps): JSX.Element {
  const [copy, worked] = useCopy(text);
  return (
    <div class="dialog-actions">
      <p class="muted" role="status">
        {worked === false ? CLIPBOARD_REFUSED : remark}
      </p>
      <button
        type="button"
        class="button"
        disabled={!text}
        onClick={() => download(name, text, "text/plain")}
      >
        Save
      </button>
      <button type="button" class="button primary" disabled={!text} onClick={copy}>
        {worked ? "Copied" : "Copy"}
      </button>
    </div>
  );
}
