// The declarations of one Dart file. It reads their outline only, so new syntax in a body does not matter.

import { type BodyReads, findReads } from "./reads.ts";
import { isName, Tokens } from "./tokens.ts";
import { parseArguments, parseValue, type Value } from "./values.ts";

export interface Field {
  name: string;
  /** A class's name, with `?` if it may be null; empty if it is not written. */
  type: string;
  isLate: boolean;
  value: Value | undefined;
}

export interface Parameter {
  name: string;
  type: string;
  isNamed: boolean;
  isRequired: boolean;
  /** As in `this.name` and `super.name`. */
  fills: "this" | "super" | undefined;
  value: Value | undefined;
}

export interface Member {
  /** Empty for the unnamed constructor. */
  name: string;
  kind: "constructor" | "factory" | "getter" | "setter" | "method";
  parameters: Parameter[];
  /** Each with a field as its label, or a call of `super` or `this`. */
  initializers: Value[];
  /** What it returns, if that is all it does. */
  result: Value | undefined;
  /** Whether its body does anything in a release build. */
  hasBody: boolean;
  isConst: boolean;
  reads: BodyReads;
}

/** A class, a mixin or an enum; or, without a name, a file's top level. */
export interface Class {
  name: string;
  isEnum: boolean;
  typeParameters: string[];
  superclass: string;
  mixins: string[];
  /** `Foo`, for a class that extends `State<Foo>` or the like. */
  firstTypeArgument: string;
  fields: Field[];
  constants: Map<string, Value>;
  members: Member[];
}

export interface File {
  classes: Class[];
  /** What each `typedef` stands for. */
  aliases: Map<string, string>;
}

const MODIFIERS = new Set(
  "abstract base const covariant external factory final interface late required sealed static var".split(" "),
);

export function parseFile(source: string): File {
  return new FileParser(new Tokens(source)).file;
}

function emptyClass(name: string): Class {
  const heritage = { typeParameters: [], superclass: "", mixins: [], firstTypeArgument: "" };
  return { name, isEnum: false, ...heritage, fields: [], constants: new Map(), members: [] };
}

class FileParser {
  readonly file: File = { classes: [], aliases: new Map() };
  private readonly tokens: Tokens;

  constructor(tokens: Tokens) {
    this.tokens = tokens;
    const topLevel = emptyClass("");
    this.file.classes.push(topLevel);
    this.declarations(topLevel, 0, tokens.length);
  }

  private declarations(owner: Class, start: number, end: number): void {
    for (let at = start; at < end; ) {
      const [modifiers, first] = this.modifiers(at);
      const word = owner.name ? "" : this.tokens.at(first);
      if (["class", "mixin", "enum", "extension"].includes(word)) at = this.class(first);
      else if (word === "typedef") at = this.alias(first + 1, end);
      else if (["import", "export", "part", "library"].includes(word))
        at = this.tokens.find(at, end, ";") + 1;
      else at = this.member(owner, modifiers, first, end);
    }
  }

  /** Skips annotations too. */
  private modifiers(start: number): [Set<string>, number] {
    const { tokens } = this;
    const found = new Set<string>();
    for (let at = start; ; ) {
      if (tokens.at(at) === "@") {
        do at = tokens.afterAngles(at + 2);
        while (tokens.at(at) === ".");
        if (tokens.at(at) === "(" && tokens.at(at - 1) !== "override") at = tokens.after(at);
      } else if (MODIFIERS.has(tokens.at(at)) && ![",", ")", ";", "=", "}"].includes(tokens.at(at + 1))) {
        found.add(tokens.at(at++));
      } else return [found, at];
    }
  }

  /** The type at `start` without its arguments, and the index after it. */
  private type(start: number): [string, number] {
    const { tokens } = this;
    let [name, at] = [tokens.at(start) === "(" ? "Record" : tokens.at(start), tokens.after(start)];
    if (name === "Function") at = start;
    else if (tokens.at(at) === ".") [name, at] = [`${name}.${tokens.at(at + 1)}`, at + 2];
    at = tokens.afterAngles(at);
    for (;;) {
      const isNullable = tokens.at(at) === "?";
      if (isNullable) at++;
      if (tokens.at(at) !== "Function") return [isNullable ? `${name}?` : name, at];
      [name, at] = ["Function", tokens.afterAngles(at + 1)];
      if (tokens.at(at) === "(") at = tokens.after(at);
    }
  }

  /** The type of the declaration at `start`, if it has one, and the index of what follows. */
  private optionalType(start: number): [string, number] {
    const [type, next] = this.type(start);
    const isTyped = isName(this.tokens.at(next)) && !["get", "set", "operator"].includes(type);
    return isTyped ? [type, next] : ["", start];
  }

  private alias(start: number, end: number): number {
    const { tokens } = this;
    const equals = tokens.afterAngles(start + 1);
    if (tokens.at(equals) === "=") this.file.aliases.set(tokens.at(start), this.type(equals + 1)[0]);
    else this.file.aliases.set(tokens.at(this.optionalType(start)[1]), "Function");
    return tokens.find(start, end, ";") + 1;
  }

  private class(keyword: number): number {
    const { tokens } = this;
    const name = keyword + (tokens.at(keyword + 1) === "class" ? 2 : 1);
    const open = tokens.find(name, tokens.length, "{", ";");
    const end = tokens.after(open);
    // An extension has no instances, but its members read other classes' fields.
    const found = emptyClass(tokens.at(keyword) === "extension" ? "extension" : tokens.at(name));
    found.isEnum = tokens.at(keyword) === "enum";
    const generics = tokens.split(name + 2, tokens.afterAngles(name + 1) - 1);
    found.typeParameters = generics.map(([start]) => tokens.at(start));
    const above = tokens.find(name, open, "extends", "=", "on") + 1;
    if (above < open) {
      found.superclass = this.type(above)[0];
      if (tokens.at(above + 1) === "<") found.firstTypeArgument = tokens.at(above + 2);
    }
    const mixins = tokens.split(tokens.find(name, open, "with") + 1, tokens.find(name, open, "implements"));
    found.mixins = mixins.map(([start]) => this.type(start)[0]);
    this.declarations(found, found.isEnum ? tokens.find(open + 1, end, ";") + 1 : open + 1, end - 1);
    this.file.classes.push(found);
    return end;
  }

  private member(owner: Class, modifiers: Set<string>, start: number, end: number): number {
    const { tokens } = this;
    const [type, at] = this.optionalType(start);
    const [word, next] = [tokens.at(at), tokens.at(at + 1)];
    if (!type && word === owner.name) {
      const kind = modifiers.has("factory") ? "factory" : "constructor";
      const isNamed = next === ".";
      const name = isNamed ? tokens.at(at + 2) : "";
      return this.function(owner, kind, name, at + (isNamed ? 3 : 1), end, modifiers.has("const"));
    }
    if ((word === "get" || word === "set") && isName(next)) {
      return this.function(owner, word === "get" ? "getter" : "setter", next, at + 2, end);
    }
    if (word === "operator") {
      let [name, open] = ["", at + 1];
      while (open < end && tokens.at(open) !== "(") name += tokens.at(open++);
      return this.function(owner, "method", name, open, end);
    }
    if (next === "(" || next === "<")
      return this.function(owner, "method", word, tokens.afterAngles(at + 1), end);

    const semicolon = tokens.find(at, end, ";");
    const hasStorage = !["static", "abstract", "external"].some((modifier) => modifiers.has(modifier));
    for (const [first, last] of tokens.split(at, semicolon)) {
      const [name, value] = [
        tokens.at(first),
        first + 1 < last ? parseValue(tokens, first + 2, last) : undefined,
      ];
      if (modifiers.has("const") && value) owner.constants.set(name, inContext(value, type));
      else if (hasStorage && owner.name) {
        owner.fields.push({
          name,
          type,
          isLate: modifiers.has("late"),
          value: value && inContext(value, type),
        });
      }
    }
    return semicolon + 1;
  }

  private function(
    owner: Class,
    kind: Member["kind"],
    name: string,
    open: number,
    end: number,
    isConst = false,
  ): number {
    const { tokens } = this;
    const parameters = kind === "getter" ? [] : this.parameters(open);
    const afterParameters = kind === "getter" ? open : tokens.after(open);
    const body = this.bodyStart(afterParameters, end);
    const isBlock = tokens.at(body) === "{";
    const last = isBlock ? tokens.after(body) - 1 : tokens.find(body, end, ";");
    const hasInitializers = tokens.at(afterParameters) === ":";
    const initializers = hasInitializers ? this.initializers(afterParameters + 1, body) : [];
    const returns = isBlock && tokens.at(body + 1) === "return" ? body + 2 : body + 1;
    const isShort = kind === "getter" && (tokens.at(body) === "=>" || returns === body + 2);
    const result = isShort ? parseValue(tokens, returns, tokens.find(returns, last, ";")) : undefined;
    const locals = parameters.filter((parameter) => !parameter.fills).map((parameter) => parameter.name);
    const reads = findReads(tokens, body + 1, last, locals);
    const hasBody = this.afterDebugStatements(body + 1) < last;
    owner.members.push({ name, kind, parameters, initializers, result, hasBody, isConst, reads });
    return last + 1;
  }

  private afterDebugStatements(start: number): number {
    const { tokens } = this;
    const isDebugTest = tokens.at(start) === "if" && /^k(?:Debug|FlutterMemory)/.test(tokens.at(start + 2));
    if (tokens.at(start) !== "assert" && !isDebugTest) return start;
    return this.afterDebugStatements(tokens.after(tokens.after(start + 1)));
  }

  /** In an initializer list, a brace may also open a map or a `switch`. */
  private bodyStart(start: number, end: number): number {
    const { tokens } = this;
    for (let at = start; ; at = tokens.after(at)) {
      at = tokens.find(at, end, "{", ";", "=>", "switch");
      if (tokens.at(at) === "switch") at = tokens.after(at + 1);
      else if (tokens.at(at) !== "{" || !["=", ">", "??", "?", ":", "const"].includes(tokens.at(at - 1)))
        return at;
    }
  }

  private initializers(start: number, end: number): Value[] {
    const { tokens } = this;
    return tokens.split(start, end).flatMap(([first, last]) => {
      if (tokens.at(first) === "assert") return [];
      const mark = tokens.find(first, last, "=", "(");
      if (tokens.at(mark) === "=")
        return { ...parseValue(tokens, mark + 1, last), label: tokens.at(mark - 1) };
      const head = mark === first + 1 ? tokens.at(first) : `${tokens.at(first)}.${tokens.at(mark - 1)}`;
      return { head, operands: parseArguments(tokens, mark) };
    });
  }

  private parameters(open: number, group = "("): Parameter[] {
    const { tokens } = this;
    return tokens.inside(open).flatMap(([start, end]) => {
      if (["{", "["].includes(tokens.at(start))) return this.parameters(start, tokens.at(start));
      const [modifiers, first] = this.modifiers(start);
      let [type, at] = this.optionalType(first);
      const prefix = tokens.at(at);
      const fills = prefix === "this" || prefix === "super" ? prefix : undefined;
      if (fills) at += 2;
      if (tokens.at(at + 1) === "(") type = "Function?";
      const equals = tokens.find(at, end, "=", ":");
      const value = equals < end ? parseValue(tokens, equals + 1, end) : undefined;
      const isRequired = group === "(" || modifiers.has("required") || tokens.at(start + 1) === "required";
      return { name: tokens.at(at), type, isNamed: group === "{", isRequired, fills, value };
    });
  }
}

/** Gives `.center` the class that its place expects. */
export function inContext(value: Value, type: string): Value {
  return value.head.startsWith(".") ? { ...value, head: type.replace("?", "") + value.head } : value;
}
