// Dart source as tokens, with each bracket's partner. Comments are left out.

const PATTERNS = [
  /\s+|\/\/.*|\/\*/, // space and comments
  /r?(?:'{3}|"{3}|'|")/, // the start of a string
  /[A-Za-z_$][\w$]*/,
  /0[xX][\da-fA-F_]+|(?:\d[\d_]*(?:\.\d[\d_]*)?|\.\d+)(?:[eE][+-]?\d+)?/,
  // `>>` stays two tokens, as it may close type arguments.
  /\.\.\.\??|\??\.\.|\?\.|\?\?=?|=>|[=!<>+\-*/|&^%]=|&&|\|\||<<|~\/|\+\+|--/,
  /\S/,
];
const TOKEN = new RegExp(PATTERNS.map((pattern) => pattern.source).join("|"), "y");
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/** Stands for a string whose value is computed. The tokens of its interpolations follow, in parentheses. */
export const COMPUTED_STRING = "'";

export const isName = (token: string): boolean => /^[A-Za-z_$]/.test(token);
export const isTypeName = (token: string): boolean => /^_*[A-Z]/.test(token);

export class Tokens {
  /** A plain string is a double quote followed by its value. */
  private readonly list: string[] = [];
  private readonly partners = new Map<number, number>();
  private readonly source: string;

  constructor(source: string) {
    this.source = source;
    this.readCode(0, false);
    const open: number[] = [];
    this.list.forEach((token, index) => {
      if (token === "(" || token === "[" || token === "{") open.push(index);
      else if (token === CLOSERS[this.at(open.at(-1) ?? -1)]) this.partners.set(open.pop() ?? 0, index);
    });
  }

  get length(): number {
    return this.list.length;
  }

  /** Empty outside the file. */
  at(index: number): string {
    return this.list[index] ?? "";
  }

  /** The index after this token, or after the brackets that it opens. */
  after(index: number): number {
    return (this.partners.get(index) ?? index) + 1;
  }

  /** The index after the type arguments or parameters at `index`; `index` itself if there are none. */
  afterAngles(index: number): number {
    let depth = 0;
    for (let at = index; this.at(index) === "<"; at = this.after(at)) {
      const token = this.at(at);
      if (token === "<") depth++;
      else if (token === ">" && --depth === 0) return at + 1;
      else if (!isName(token) && ![">", ",", ".", "?", "("].includes(token)) break;
    }
    return index;
  }

  /** The first of `wanted` from `start` on that is in no brackets, or else `end`. */
  find(start: number, end: number, ...wanted: string[]): number {
    let at = start;
    while (at < end && !wanted.includes(this.at(at))) at = Math.max(this.after(at), this.afterAngles(at));
    return Math.min(at, end);
  }

  /** The ranges between commas. */
  split(start: number, end: number): [number, number][] {
    const ranges: [number, number][] = [];
    for (let at = start; at < end; ) {
      const comma = this.find(at, end, ",");
      ranges.push([at, comma]);
      at = comma + 1;
    }
    return ranges;
  }

  /** The ranges between commas inside the brackets that open at `index`. */
  inside(index: number): [number, number][] {
    return this.split(index + 1, this.after(index) - 1);
  }

  private readCode(start: number, isInterpolation: boolean): number {
    let [at, depth] = [start, 0];
    while (at < this.source.length) {
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(this.source)?.[0] ?? " ";
      at += token.length;
      if (token.charCodeAt(0) <= 32 || token.startsWith("//")) continue;
      if (token === "/*") at = this.source.indexOf("*/", at) + 2;
      else if (token.endsWith("'") || token.endsWith('"')) at = this.readString(at, token);
      else if (token === "}" && depth-- === 0 && isInterpolation) break;
      else this.list.push(token);
      if (token === "{") depth++;
    }
    return at;
  }

  private readString(start: number, opening: string): number {
    const [isRaw, quote] = [opening.startsWith("r"), opening.replace("r", "")];
    const place = this.list.push(COMPUTED_STRING) - 1;
    let [at, isPlain] = [start, true];
    while (at < this.source.length && !this.source.startsWith(quote, at)) {
      const character = this.source[at++];
      if (isRaw || (character !== "\\" && character !== "$")) continue;
      isPlain = false;
      if (character === "\\") at++;
      else {
        this.list.push("(");
        if (this.source[at] === "{") at = this.readCode(at + 1, true);
        else this.list.push(/^\w*/.exec(this.source.slice(at, at + 100))?.[0] ?? "");
        this.list.push(")");
      }
    }
    if (isPlain) this.list[place] = `"${this.source.slice(start, at)}`;
    return at + quote.length;
  }
}
