// What the names in one release stand for.

import type { Class, File } from "./declarations.ts";
import { isTypeName } from "./tokens.ts";
import { UNKNOWN, type Value } from "./values.ts";

/** A class, and the library that it is in. */
export interface Place {
  library: string;
  owner: Class;
}

const LITERAL = /^(?:[\d"]|-\d|null$|true$|false$)/;
const OPERATOR = /^(?:if$|[^\w$.])/;
const NUMBERS = new Map([
  ["double.infinity", "inf"],
  ["double.negativeInfinity", "-inf"],
  ["math.pi", String(Math.PI)],
  ["kIsWeb", "false"],
]);
/** A longer collection is a table of data, which no app passes as an argument. */
const LONGEST_COLLECTION = 24;
const DEEPEST_CONSTANT = 8;

export class Scope {
  readonly places: Place[] = [];
  private readonly classes = new Map<string, Place[]>();
  private readonly topLevel = new Map<string, Place[]>();
  private readonly aliases = new Map<string, string>();
  private readonly functions = new Set<string>();
  private readonly extendedInPublic = new Set<string>();
  private readonly isListed: (place: Place, constant: string) => boolean;

  /** `isListed` says which constants the table has by name. Others are replaced by their value. */
  constructor(libraries: Map<string, File[]>, isListed: (place: Place, constant: string) => boolean) {
    this.isListed = isListed;
    for (const [library, files] of libraries) {
      for (const [name, type] of files.flatMap((file) => [...file.aliases])) this.aliases.set(name, type);
      for (const owner of files.flatMap((file) => file.classes)) {
        const place = { library, owner };
        this.places.push(place);
        for (const { name, kind } of owner.name ? [] : owner.members)
          if (kind === "method") this.functions.add(name);
        if (!owner.name.startsWith("_")) this.extendedInPublic.add(owner.superclass);
        if (owner.name) append(this.classes, owner.name, place);
        else for (const name of owner.constants.keys()) append(this.topLevel, name, place);
      }
    }
  }

  class(name: string, library: string): Place | undefined {
    return nearest(this.classes, this.aliases.get(name) ?? name, library);
  }

  hasPublicSubclass({ name }: Class): boolean {
    return this.extendedInPublic.has(name);
  }

  /** Empty if it may be anything. */
  type(written: string, { library, owner }: Place): string {
    const bare = written.replace("?", "");
    const aliased = this.aliases.get(bare.replace(/^ui\./, "")) ?? bare;
    const name = aliased.replace("?", "");
    if (["", "dynamic", "Object", "FutureOr", ...owner.typeParameters].includes(name)) return "";
    return this.spelling(name, library) + (written.endsWith("?") || aliased.endsWith("?") ? "?" : "");
  }

  /** Without an import prefix, unless the framework has a class of the same name. */
  private spelling(name: string, library: string): string {
    const bare = name.replace(/^[a-z]+\./, "");
    return this.class(bare, library)?.library !== "dart:ui" && name.startsWith("ui.") ? name : bare;
  }

  /** Leaves only literals, operators, `$parameter`, `Class.constant`, `'function` and calls of constructors. */
  resolve(value: Value, place: Place, parameters: string[] = [], depth = 0): Value {
    const resolved = depth > DEEPEST_CONSTANT ? UNKNOWN : this.unlabelled(value, place, parameters, depth);
    return value.label ? { ...resolved, label: value.label } : resolved;
  }

  private unlabelled({ head, operands }: Value, place: Place, parameters: string[], depth: number): Value {
    if (LITERAL.test(head)) return { head };
    const path = head.split(".");
    const isPrefixed = /^[a-z_]+$/.test(path[0] ?? "") && (isTypeName(path[1] ?? "") || path[0] === "ui");
    const prefix = isPrefixed && path.shift() === "ui" ? "ui." : "";
    const [first = "", member, ...rest] = path;
    const target = this.class(prefix + first, place.library);
    const className = target && this.spelling(prefix + target.owner.name, place.library);

    if (operands) {
      const resolved = operands.map((operand) => this.resolve(operand, place, parameters, depth));
      if (head === "[]" || head === "{}") {
        const isKnown = resolved.length <= LONGEST_COLLECTION && !resolved.includes(UNKNOWN);
        return isKnown ? { head, operands: resolved } : UNKNOWN;
      }
      if (OPERATOR.test(head) || /^(?:super|this)\b/.test(head)) return { head, operands: resolved };
      const isConstructor = target?.owner.members.some(
        (it) => it.kind === "constructor" && it.name === (member ?? ""),
      );
      if (isConstructor)
        return { head: member ? `${className}.${member}` : `${className}`, operands: resolved };
      return head === "Duration" ? { head, operands: resolved } : UNKNOWN;
    }

    if (parameters.includes(head)) return { head: `$${head}` };
    const number = NUMBERS.get(head);
    if (number) return { head: number };
    if (head === "Duration.zero") return { head };
    if (rest.length > 0) return UNKNOWN;
    if (member && target?.owner.isEnum && !target.owner.constants.has(member)) {
      return { head: `${className}.${member}` };
    }
    const name = member ?? first;
    const own = place.owner.constants.has(name) ? place : nearest(this.topLevel, name, place.library);
    const holder = member ? target : own;
    const constant = holder?.owner.constants.get(name);
    const isMethod = ({ owner }: Place) =>
      owner.members.some((it) => it.kind === "method" && it.name === name);
    if (!constant && (member ? target && isMethod(target) : isMethod(place) || this.functions.has(name))) {
      return { head: `'${name}` };
    }
    if (!holder || !constant || (member && !isTypeName(first))) return UNKNOWN;
    if (this.isListed(holder, name)) return { head: `${member ? className : holder.owner.name}.${name}` };
    return this.resolve(constant, holder, [], depth + 1);
  }
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** The library's own, else the framework's, else the engine's. */
function nearest(all: Map<string, Place[]>, name: string, library: string): Place | undefined {
  if (name.startsWith("ui.")) return all.get(name.slice(3))?.find((place) => place.library === "dart:ui");
  const places = all.get(name) ?? [];
  return (
    places.find((place) => place.library === library) ?? (name.startsWith("_") ? undefined : places.at(-1))
  );
}
