// The values of constants, defaults and fields: as much of an expression as a compiler can fold.

import { isName, isTypeName, type Tokens } from "./tokens.ts";

/** A literal or a dotted name; with `operands`, a call of that name or an operator. */
export interface Value {
  head: string;
  operands?: Value[];
  /** The name of the parameter that it is passed for. */
  label?: string;
}

export const UNKNOWN: Value = { head: "?" };

/** From the loosest to the tightest. */
const OPERATORS = [
  ["??"],
  ["||"],
  ["&&"],
  ["==", "!="],
  ["<", ">", "<=", ">="],
  ["|"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "~/"],
];

/** Strings longer than this are prose. */
const LONGEST_STRING = 40;

/** Unknown unless the whole range is understood. */
export function parseValue(tokens: Tokens, start: number, end: number): Value {
  const parser = new ValueParser(tokens, start, end);
  const value = parser.conditional();
  return parser.at === end ? value : UNKNOWN;
}

export function parseArguments(tokens: Tokens, open: number): Value[] {
  return tokens.inside(open).map(([start, end]) => {
    const isNamed = tokens.at(start + 1) === ":";
    return isNamed
      ? { ...parseValue(tokens, start + 2, end), label: tokens.at(start) }
      : parseValue(tokens, start, end);
  });
}

function number(token: string): Value {
  const digits = token.replaceAll("_", "");
  if (/^0x/i.test(digits)) return { head: `0x${BigInt(digits).toString(16)}` };
  return { head: /^\d+$/.test(digits) ? digits : String(Number(digits)) };
}

class ValueParser {
  private readonly tokens: Tokens;
  private readonly end: number;
  at: number;

  constructor(tokens: Tokens, start: number, end: number) {
    this.tokens = tokens;
    this.at = start;
    this.end = end;
  }

  private peek(): string {
    return this.at < this.end ? this.tokens.at(this.at) : "";
  }

  private take(token: string): boolean {
    const isThere = this.peek() === token;
    if (isThere) this.at++;
    return isThere;
  }

  conditional(): Value {
    const test = this.binary(0);
    if (!this.take("?")) return test;
    const then = this.conditional();
    return this.take(":") ? { head: "if", operands: [test, then, this.conditional()] } : UNKNOWN;
  }

  private binary(level: number): Value {
    const operators = OPERATORS[level];
    if (!operators) return this.unary();
    let left = this.binary(level + 1);
    for (;;) {
      const isShift = this.peek() === ">" && this.tokens.at(this.at + 1) === ">";
      const head = isShift ? ">>" : this.peek();
      if (!operators.includes(head)) return left;
      this.at += isShift ? 2 : 1;
      left = { head, operands: [left, this.binary(level + 1)] };
    }
  }

  private unary(): Value {
    if (this.take("!")) return { head: "==", operands: [this.unary(), { head: "false" }] };
    if (this.take("-")) {
      const value = this.unary();
      const isDecimal = /^[\d.]+$/.test(value.head);
      return isDecimal ? { head: `-${value.head}` } : { head: "-", operands: [{ head: "0" }, value] };
    }
    let value = this.primary();
    while ([".", "?.", "!", "(", "["].includes(this.peek())) {
      if (this.take("!")) continue;
      this.at = this.peek().endsWith(".") ? this.at + 2 : this.tokens.after(this.at);
      value = UNKNOWN;
    }
    return value;
  }

  private primary(): Value {
    const { tokens } = this;
    if (!this.take("const")) this.take("new");
    this.at = tokens.afterAngles(this.at);
    const [start, token] = [this.at, this.peek()];
    this.at = tokens.after(start);
    if (token === "(") return parseValue(tokens, start + 1, this.at - 1);
    if (token === "[" || token === "{") return this.collection(start);
    if (/^\.?\d/.test(token)) return number(token);
    if (token.startsWith('"')) {
      return token.length > LONGEST_STRING
        ? UNKNOWN
        : { head: `"${token.slice(1).replace(/[^\w./-]/g, percent)}` };
    }
    // `.center` leaves its class to the context.
    if (token === ".") this.at = start;
    return isName(token) || token === "." ? this.reference(token === "." ? "" : token) : UNKNOWN;
  }

  private reference(first: string): Value {
    let head = first;
    for (;;) {
      if (isTypeName(this.tokens.at(this.at - 1))) this.at = this.tokens.afterAngles(this.at);
      if (!this.take(".")) break;
      head += `.${this.tokens.at(this.at++)}`;
    }
    if (this.peek() !== "(") return { head };
    const operands = parseArguments(this.tokens, this.at);
    this.at = this.tokens.after(this.at);
    return { head: head === "identical" ? "==" : head, operands };
  }

  /** A map has its keys and values in turn. */
  private collection(open: number): Value {
    const { tokens } = this;
    const operands = tokens.inside(open).flatMap(([start, end]) => {
      const colon = tokens.at(open) === "{" ? tokens.find(start, end, ":") : end;
      const first = parseValue(tokens, start, colon);
      return colon < end ? [first, parseValue(tokens, colon + 1, end)] : [first];
    });
    return { head: tokens.at(open) === "[" ? "[]" : "{}", operands };
  }
}

function percent(character: string): string {
  return [...Buffer.from(character)].map((byte) => `%${byte.toString(16).padStart(2, "0")}`).join("");
}

/** As the table has it: `head(operand,label:operand)`. */
export function writeValue({ head, operands, label }: Value): string {
  return `${label ? `${label}:` : ""}${head}${operands ? `(${operands.map(writeValue).join(",")})` : ""}`;
}
