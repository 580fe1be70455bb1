// Which names a function's body reads. The compiler drops a field that no live code reads.

import { isName, type Tokens } from "./tokens.ts";

/** How much stands between entering a function and a read in it. */
export const [SURE, LIKELY, CONDITIONAL] = [0, 1, 2];

/** For each name, the least doubt of its reads. */
export type Reads = Map<string, number>;

export interface BodyReads {
  /** As `name` or `this.name`. */
  own: Reads;
  /** As `widget.name`. */
  ofWidget: Reads;
  /** As a member of anything else. */
  foreign: Set<string>;
}

const DOTS = new Set([".", "?.", "..", "?.."]);
const STARTS_CONDITION = new Set(["?", "&&", "?.", "else", "case"]);
/** The compiler can seldom prove that what follows these never runs. */
const STARTS_WEAK_CONDITION = new Set(["??", "??=", "||", "=>"]);
const STATEMENTS = new Set(["if", "for", "while", "switch", "catch"]);
const BEFORE_EXPRESSION = new Set(["return", "await", "else", "in", "yield", "throw", "case"]);

export function findReads(tokens: Tokens, start: number, end: number, parameters: string[]): BodyReads {
  const reads: BodyReads = { own: new Map(), ofWidget: new Map(), foreign: new Set() };
  const locals = new Set(parameters);
  let leastDoubt = SURE;

  const note = (at: number, doubt: number) => {
    const [before, name, next] = [tokens.at(at - 1), tokens.at(at), tokens.at(at + 1)];
    const add = (to: Reads) => to.set(name, Math.min(doubt, to.get(name) ?? doubt));
    if (DOTS.has(before)) {
      const receiver = tokens.at(at - 2);
      if (next === "=") return;
      if (receiver === "this") add(reads.own);
      else if (receiver === "widget") add(reads.ofWidget);
      else reads.foreign.add(name);
    } else if (followsType(before) && ["=", ";", "in"].includes(next)) locals.add(name);
    else if (next !== "=" && !(next === ":" && "(,".includes(before)) && !locals.has(name)) add(reads.own);
  };

  const walk = (from: number, to: number, outerDoubt: number) => {
    let [doubt, beforeParentheses] = [outerDoubt, ""];
    for (let at = from; at < to; at = tokens.after(at)) {
      const token = tokens.at(at);
      if (token === "assert") at++;
      else if (token === "," || token === ";") doubt = outerDoubt;
      else if (token === "{") {
        const isClosure = [")", "async"].includes(tokens.at(at - 1)) && !STATEMENTS.has(beforeParentheses);
        const beforeClosure = leastDoubt;
        walk(at + 1, tokens.after(at) - 1, isClosure ? Math.max(doubt, LIKELY) : doubt);
        if (isClosure) leastDoubt = beforeClosure;
        if (tokens.at(tokens.after(at)) !== "else" && !tokens.at(tokens.after(at)).endsWith("."))
          doubt = outerDoubt;
      } else if (token === "(" || token === "[") {
        walk(at + 1, tokens.after(at) - 1, doubt);
        beforeParentheses = tokens.at(at - 1);
        if (STATEMENTS.has(beforeParentheses)) doubt = CONDITIONAL;
      } else if (token === "return" && doubt > SURE) leastDoubt = LIKELY;
      else if (isName(token) && !STARTS_CONDITION.has(token)) note(at, Math.max(doubt, leastDoubt));
      else if (STARTS_WEAK_CONDITION.has(token)) doubt = Math.max(doubt, LIKELY);
      else if (STARTS_CONDITION.has(token) && !isNullableType(tokens, at)) doubt = CONDITIONAL;
    }
  };
  walk(start, end, SURE);
  return reads;
}

function followsType(before: string): boolean {
  return before === ">" || before === "?" || (isName(before) && !BEFORE_EXPRESSION.has(before));
}

function isNullableType(tokens: Tokens, at: number): boolean {
  return (
    tokens.at(at) === "?" &&
    /^[A-Z>]|^(?:bool|int|double)$/.test(tokens.at(at - 1)) &&
    (tokens.at(at + 1) === ">" || ["=", ";"].includes(tokens.at(at + 2)))
  );
}
