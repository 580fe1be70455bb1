/** Crash logs as text. The core reads their frames. */

import type { LogLine } from "../engine/model.ts";
import { markedText } from "./format.ts";

/** Whether pasted text looks enough like a log to be shown to the core. */
export function hasBareFrame(text: string): boolean {
  return /#\d+ +(pc|abs) |virt [\da-f]{8}|kDart\w{0,30}\+/.test(text);
}

/** The names go a little further in than the frame's number. */
export function frameMargin({ text }: LogLine): string {
  return " ".repeat(Math.min(Math.max(text.indexOf("#"), 0), 80) + 4);
}

export function logText(lines: LogLine[]): string {
  const withFrames = (line: LogLine): string[] => [
    line.text,
    ...line.frames.map(({ spans }) => frameMargin(line) + markedText(spans)),
  ];
  return `${lines.flatMap(withFrames).join("\n")}\n`;
}
