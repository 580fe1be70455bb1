/** A file's text as lines of coloured spans. */

import type { Span } from "../engine/model.ts";
import { visible } from "./format.ts";

export type Language = "dart" | "json" | "plain";

export interface Line {
  /** Its number in the file. A very long line goes on in rows that have none. */
  number: number | undefined;
  spans: Span[];
}

/** In characters. A browser is slow to lay out a longer row. */
const LONGEST_ROW = 2000;
/** A browser cannot scroll through many more. */
export const MOST_ROWS = 500_000;

const KEYWORDS =
  "abstract as assert async await base break case catch class const continue covariant default do dynamic else enum " +
  "export extends extension external factory false final finally for get hide if implements import in interface is " +
  "late library mixin new null on operator part required rethrow return sealed set show static super switch sync " +
  "this throw true try typedef var void when while with yield";

/** Each group is named for the kind of its span. What is not closed ends with the text, so nothing is read twice. */
const TOKENS = new RegExp(
  [
    String.raw`(?<internal>//.*|/\*[^]*?(?:\*/|$))`,
    String.raw`(?<string>r?'''[^]*?(?:'''|$)|r?"""[^]*?(?:"""|$)|\br'[^'\n]*'?|\br"[^"\n]*"?|'(?:\\.|[^'\\\n]){0,9999}'?|"(?:\\.|[^"\\\n]){0,9999}"?)`,
    String.raw`(?<number>\b\d[\w.]*)`,
    String.raw`(?<keyword>\b(?:${KEYWORDS.replaceAll(" ", "|")})\b)`,
    String.raw`(?<type>\b_?[A-Z]\w*)`,
  ].join("|"),
  "g",
);

function* pieces(text: string, language: Language): Generator<Span> {
  let end = 0;
  for (const match of language === "plain" ? [] : text.matchAll(TOKENS)) {
    const kind = Object.entries(match.groups ?? {}).find(([, found]) => found !== undefined)?.[0] ?? "plain";
    yield { kind: "plain", text: text.slice(end, match.index) };
    yield { kind, text: match[0] };
    end = match.index + match[0].length;
  }
  yield { kind: "plain", text: text.slice(end) };
}

/** At most `MOST_ROWS` rows. Their text is safe to show. */
export function linesOf(text: string, language: Language): Line[] {
  let row: Line = { number: 1, spans: [] };
  let [number, width] = [1, 0];
  const rows = [row];
  const startRow = (isNewLine: boolean): void => {
    [row, width] = [{ number: isNewLine ? ++number : undefined, spans: [] }, 0];
    rows.push(row);
  };
  for (const { kind, text: piece } of pieces(text.replaceAll("\r\n", "\n").replace(/\n$/, ""), language)) {
    for (const [part] of piece.matchAll(/\n|[^\n]{1,200}/gu)) {
      const endsRow = part === "\n" || width >= LONGEST_ROW;
      if (endsRow && rows.length === MOST_ROWS) return rows;
      if (endsRow) startRow(part === "\n");
      if (part === "\n") continue;
      row.spans.push({ kind, text: visible(part.replaceAll("\t", "    ")) });
      width += part.length;
    }
  }
  return rows;
}

/** Deeper nesting is not indented further, so that the text cannot grow without bound. */
const DEEPEST = 16;

/** JSON with a line for each member. Only the space between tokens changes: parsing it would round numbers. */
export function indentedJson(text: string): string {
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(Math.max(0, Math.min(depth, DEEPEST)))}`;
  let inString = false;
  return text.replace(/\\.|"|\[\]|\{\}|[[\]{},:]| +/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || /^(\\|"|\[\]|\{\})/.test(token)) return token;
    if (token === ":") return ": ";
    if (token === ",") return token + newLine();
    if (token.startsWith(" ")) return "";
    const opens = "[{".includes(token);
    depth += opens ? 1 : -1;
    return opens ? token + newLine() : newLine() + token;
  });
}
