// One release's lines of the table. crates/core/src/framework/mod.rs describes them.

import { type Class, type Field, type File, inContext, type Member, type Parameter } from "./declarations.ts";
import { Readers } from "./readers.ts";
import { type Place, Scope } from "./scope.ts";
import { UNKNOWN, type Value, writeValue } from "./values.ts";

/** Classes whose constants are of another class, and are what a programmer writes for those values. */
const CATALOGUES = new Set(["Colors", "Icons", "Curves", "CupertinoColors", "CupertinoIcons"]);
const ICON_STYLES = ["_sharp", "_rounded", "_outlined"];

const isPublic = (name: string): boolean => !name.startsWith("_");
const line = (...words: string[]): string => words.join(" ").trimEnd();

/** Whether the constant is an instance of its own class or of a subclass, as far as names tell. */
function isListed({ owner }: Place, name: string): boolean {
  const value = owner.constants.get(name);
  if (!value || !owner.name || !isPublic(name) || !isPublic(owner.name)) return false;
  if (owner.name === "PhysicalKeyboardKey") return false;
  if (CATALOGUES.has(owner.name)) return true;
  if (value.operands) return value.head.split(".")[0]?.endsWith(owner.name) ?? false;
  return value.head !== name && isListed({ library: "", owner }, value.head);
}

/** The lines of each class, by its library and name. The top level of a library is the class `-`. */
export function deriveFacts(libraries: Map<string, File[]>): Map<string, string[]> {
  const scope = new Scope(libraries, isListed);
  const readers = new Readers(scope);
  const facts = new Map<string, string[]>();
  for (const place of scope.places) {
    const { library, owner } = place;
    if (owner.name === "extension") continue;
    const lines = new ClassWriter(scope, readers, place).lines();
    const key = `${library} ${owner.name || "-"}`;
    if (lines.length > 0) facts.set(key, [...(facts.get(key) ?? []), ...lines]);
  }
  return facts;
}

class ClassWriter {
  private readonly scope: Scope;
  private readonly readers: Readers;
  private readonly place: Place;
  private readonly owner: Class;

  constructor(scope: Scope, readers: Readers, place: Place) {
    this.scope = scope;
    this.readers = readers;
    this.place = place;
    this.owner = place.owner;
  }

  lines(): string[] {
    const { owner } = this;
    const fields = owner.fields.map((field) => this.field(field));
    if (owner.isEnum) return ["e", ...fields];
    const state = fields.length > 0 ? this.readers.stateOf(owner) : undefined;
    const members = owner.members.flatMap((member) => this.member(member));
    const isSeenByApps =
      isPublic(owner.name) || this.scope.hasPublicSubclass(owner) || owner.superclass === "Curve";
    const above = isSeenByApps ? owner.superclass : "";
    return [
      ...(above ? [line("x", this.scope.type(above, this.place))] : []),
      ...(state ? [line("s", state.name)] : []),
      ...fields,
      ...members,
      ...this.constants(),
    ];
  }

  private value(value: Value, parameters: string[] = []): string {
    return writeValue(this.scope.resolve(value, this.place, parameters));
  }

  private field(field: Field): string {
    const created = field.value?.operands && this.scope.class(field.value.head, this.place.library);
    const type = this.scope.type(field.type || (created ? created.owner.name : ""), this.place);
    const value = field.value && !field.isLate ? this.value(field.value) : "";
    const readers = this.readers.of(field, this.place);
    const hasGetter = this.owner.members.some(
      (it) => `_${it.name}` === field.name && it.result?.head === field.name,
    );
    return line(
      field.isLate ? "l" : "f",
      field.name + (hasGetter && isPublic(this.owner.name) ? "+" : ""),
      type,
      readers,
      value,
    );
  }

  private member(member: Member): string[] {
    const { name, kind, parameters } = member;
    if (kind === "constructor") return this.generative(member);
    if (!isPublic(name) || !isPublic(this.owner.name) || /^debug|^toString/.test(name)) return [];
    if (kind === "getter") return this.getter(member);
    // Positional arguments need no names, and a `copyWith` keeps those that it is called with.
    if (!parameters.some((parameter) => parameter.isNamed) || name === "copyWith") return [];
    const spelled = parameters.map((it) => it.name + marks(it));
    return [line("m", name || "new", ...spelled)];
  }

  /** Only one that the compiler would replace by the loads of fields. */
  private getter({ name, result }: Member): string[] {
    const isNullTest = result?.head === "!=" && result.operands?.[1]?.head === "null";
    const path = isNullTest ? result.operands?.[0] : result;
    if (!path || path.operands || path === UNKNOWN) return [];
    const [first] = path.head.split(".");
    const isField = this.owner.fields.some((field) => field.name === first);
    // That `name` reads `_name` is said on the field's line.
    if (!(isField || first === "value") || (path.head === `_${name}` && !isNullTest)) return [];
    return [line("g", name, path.head, isNullTest ? "!=null" : "")];
  }

  private generative({ name, parameters, initializers, hasBody, isConst }: Member): string[] {
    const { owner } = this;
    const isTrivial = parameters.length + initializers.length === 0 && !hasBody;
    if (isTrivial && name === "_" && owner.fields.length === 0) return [];
    // No app calls it, and the table has to be small.
    const isMarker = isTrivial && isConst && !owner.superclass;
    if (!isPublic(owner.name) && !this.scope.hasPublicSubclass(owner) && !isMarker) return [];
    const names = parameters.map((parameter) => parameter.name);
    const fieldType = (field: string | undefined) => owner.fields.find((it) => it.name === field)?.type ?? "";
    const parameterLine = (parameter: Parameter) => {
      const written =
        parameter.value && inContext(parameter.value, parameter.type || fieldType(parameter.name));
      const value =
        written && (written.head !== "null" || parameter.fills === "super") ? this.value(written) : "";
      const letter = parameter.fills === "this" ? "t" : parameter.fills === "super" ? "u" : "p";
      return line(letter, parameter.name + marks(parameter), value);
    };
    return [
      line("c", name || "new", hasBody ? "body" : isConst ? "" : "new"),
      ...parameters.map(parameterLine),
      ...initializers.map((value) => line("i", this.value(inContext(value, fieldType(value.label)), names))),
    ];
  }

  private constants(): string[] {
    const listed = [...this.owner.constants].filter(([name]) => isListed(this.place, name));
    if (this.owner.name.endsWith("Icons")) return this.icons(new Map(listed));
    return listed.map(([name, value]) => line("k", name, this.value(value)));
  }

  /** There are thousands, so a line has only the code points of an icon and of its other styles. */
  private icons(all: Map<string, Value>): string[] {
    const codePoint = (name: string) => {
      const value = all.get(name);
      return value?.head === "IconData" ? value.operands?.[0]?.head.replace("0x", "") : undefined;
    };
    const isStyle = (name: string) =>
      ICON_STYLES.some((style) => name.endsWith(style) && codePoint(name.slice(0, -style.length)));
    return [...all.keys()]
      .filter((name) => codePoint(name) && !isStyle(name))
      .map((name) => line("o", name, ...["", ...ICON_STYLES].map((style) => codePoint(name + style) ?? "")));
  }
}

/** None for an optional named parameter, which most are. */
function marks({ isNamed, isRequired }: Parameter): string {
  return isNamed ? (isRequired ? "!" : "") : isRequired ? "#" : "#?";
}
