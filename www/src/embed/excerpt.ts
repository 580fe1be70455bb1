/** Reads a saved excerpt. It is untrusted: only what has the right shape comes out, as text that is safe to show. */

const VERSION = 1;
const LONGEST_TEXT = 32 << 20;
/** Rows, spans and cards together. A page would stall on more. */
const MOST_PARTS = 500_000;
const DEEPEST_INDENT = 240;
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

export interface Span {
  kind: string;
  text: string;
  link: string;
  inferred: boolean;
}

export interface Row {
  kind: string;
  address: number;
  text: Span[];
  comment: Span[];
  line: number;
  folded: boolean;
  /** For a folded label, whether an instruction outside the folds goes to it. */
  branchedTo: boolean;
}

export interface DartLine {
  indent: number;
  text: Span[];
  addresses: number[];
  line: number;
}

export interface SavedFunction {
  address: number;
  name: string;
  library: string;
  signature: Span[];
  partial: boolean;
  rows: Row[];
  /** Empty for a stub, and in an excerpt from before there was Dart. */
  dart: DartLine[];
}

export interface Card {
  kind: string;
  title: Span[];
  rows: [label: string, value: Span[]][];
  url: URL | undefined;
}

export interface Excerpt {
  /** Such as `Dart 3.9, arm64`. */
  build: string;
  functions: SavedFunction[];
  cards: Map<string, Card>;
}

function fields(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

function text(value: unknown): string {
  if (typeof value !== "string") return "";
  return value.replace(UNSAFE, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** A kind becomes a class name, so it is one plain word. */
function word(value: unknown): string {
  return typeof value === "string" && /^[a-z]{1,20}$/.test(value) ? value : "plain";
}

function count(value: unknown): number {
  return Number.isSafeInteger(value) && Number(value) > 0 ? Number(value) : 0;
}

function webAddress(value: unknown): URL | undefined {
  return typeof value === "string" && value.startsWith("https://") && URL.canParse(value)
    ? new URL(value)
    : undefined;
}

class Reader {
  #parts = 0;

  list(value: unknown): unknown[] {
    if (!Array.isArray(value)) return [];
    this.#parts += value.length;
    if (this.#parts > MOST_PARTS) throw new Error("The excerpt is too large to show.");
    return value;
  }

  line(value: unknown): Span[] {
    return this.list(value).map((span) => {
      const [kind, content, link, inferred] = Array.isArray(span) ? span : ["plain", span];
      return { kind: word(kind), text: text(content), link: text(link), inferred: inferred === true };
    });
  }

  row(value: unknown): Row {
    const row = fields(value);
    return {
      kind: word(row.kind),
      address: count(row.address),
      text: this.line(row.text),
      comment: this.line(row.comment),
      line: count(row.line),
      folded: row.folded === true,
      branchedTo: row.branched_to === true,
    };
  }

  dartLine(value: unknown): DartLine {
    const line = fields(value);
    return {
      indent: Math.min(count(line.indent), DEEPEST_INDENT),
      text: this.line(line.text),
      addresses: this.list(line.addresses).map(count),
      line: count(line.line),
    };
  }

  function(value: unknown): SavedFunction {
    const saved = fields(value);
    return {
      address: count(saved.address),
      name: text(saved.name),
      library: text(saved.library),
      signature: this.line(saved.signature),
      partial: saved.partial === true,
      rows: this.list(saved.rows).map((row) => this.row(row)),
      dart: this.list(saved.dart).map((line) => this.dartLine(line)),
    };
  }

  card(value: unknown): [string, Card] {
    const card = fields(value);
    const rows = this.list(card.rows).map((row): [string, Span[]] => {
      const [label, line] = this.list(row);
      return [text(label), this.line(line)];
    });
    return [
      text(card.link),
      { kind: text(card.kind), title: this.line(card.title), rows, url: webAddress(card.url) },
    ];
  }
}

function parseJson(json: string): unknown {
  if (json.length > LONGEST_TEXT) throw new Error("The excerpt is too large to show.");
  try {
    return JSON.parse(json);
  } catch {
    throw new Error("The excerpt is not JSON.");
  }
}

/** Throws an error whose message is for the reader. */
export function parseExcerpt(json: string): Excerpt {
  const saved = fields(parseJson(json));
  const version = count(saved.dartscope_excerpt);
  if (!version) throw new Error("This is not a dartscope excerpt.");
  if (version > VERSION) throw new Error(`The excerpt is version ${version}, which needs a newer dartscope.`);
  const reader = new Reader();
  const functions = reader.list(saved.functions).map((value) => reader.function(value));
  if (functions.length === 0) throw new Error("The excerpt holds no function.");
  const dart = text(saved.dart_version);
  return {
    build: [dart && `Dart ${dart}`, text(saved.arch)].filter(Boolean).join(", "),
    functions,
    cards: new Map(reader.list(saved.cards).map((value) => reader.card(value))),
  };
}

/** A test for the addresses in a list such as `0x10 0x20-0x28`. */
export function addressesIn(list: string): (address: number) => boolean {
  const ranges = list.match(/[^\s,]+/g)?.map((range) => range.split("-").map(Number)) ?? [];
  return (address) =>
    ranges.some(([first = Number.NaN, last = first]) => first <= address && address <= last);
}
