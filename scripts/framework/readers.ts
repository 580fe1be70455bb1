// For each field, the members whose presence in a snapshot says that the compiler kept it.

import type { Class, Field, Member } from "./declarations.ts";
import { CONDITIONAL, type Reads, SURE } from "./reads.ts";
import { append, type Place, type Scope } from "./scope.ts";

/** Release builds have none of these. */
const DEBUG_ONLY = /^_?debug|^toString|^toDiagnostics/;
/** Called for nearly every instance, so that one of them says enough. */
const ALWAYS_CALLED = /^\.?(?:build|createRenderObject|initState|performLayout|paint)$/;
const MOST_READERS = 2;

const liveMembers = (owner: Class): Member[] =>
  owner.members.filter((member) => !DEBUG_ONLY.test(member.name));

export class Readers {
  /** The libraries that read a name as a member of something, or in a class that does not declare it. */
  private readonly foreign = new Map<string, Set<string>>();
  private readonly states = new Map<Class, Class[]>();

  constructor(scope: Scope) {
    for (const { library, owner } of scope.places) {
      const widget = /State/.test(owner.superclass) && scope.class(owner.firstTypeArgument, library);
      if (widget && widget.library === library) append(this.states, widget.owner, owner);
      const declared = new Set([...owner.fields, ...owner.members].map(({ name }) => name));
      const ofWidget = new Set(widget ? widget.owner.fields.map(({ name }) => name) : []);
      const add = (name: string) =>
        this.foreign.set(name, (this.foreign.get(name) ?? new Set()).add(library));
      for (const { reads, name: reader } of liveMembers(owner)) {
        if (!["==", "lerp"].includes(reader)) reads.foreign.forEach(add);
        for (const name of reads.own.keys()) if (!declared.has(name)) add(name);
        for (const name of reads.ofWidget.keys()) if (!ofWidget.has(name)) add(name);
      }
    }
  }

  /** The class of a stateful widget's state. */
  stateOf(widget: Class): Class | undefined {
    return this.states.get(widget)?.[0];
  }

  /**
   * Such as `build,.initState?,*`: a dot for a member of the state, a tilde for a read that is only likely,
   * a question mark for one under a condition, and a star if other code may read it too.
   */
  of(field: Field, { library, owner }: Place): string {
    // A getter is inlined and leaves no trace, so the members that use it stand for it.
    const ways: Reads = new Map([[field.name, SURE]]);
    for (const { name, kind, reads } of liveMembers(owner)) {
      const doubt = reads.own.get(field.name);
      if (kind === "getter" && name !== "hashCode" && doubt !== undefined) ways.set(name, doubt);
    }
    const found: { name: string; doubt: number }[] = [];
    const look = (name: string, reads: Reads) => {
      const doubts = [...ways].map(([way, doubt]) =>
        Math.max(doubt, reads.get(way) ?? Number.POSITIVE_INFINITY),
      );
      if (Math.min(...doubts) <= CONDITIONAL) found.push({ name, doubt: Math.min(...doubts) });
    };
    const spelled = (member: Member) => (member.kind === "setter" ? `${member.name}=` : member.name || "new");
    for (const member of liveMembers(owner)) {
      if (member.result?.head !== field.name) look(spelled(member), member.reads.own);
    }
    const state = this.stateOf(owner);
    for (const member of state ? liveMembers(state) : []) look(`.${spelled(member)}`, member.reads.ofWidget);

    const rank = ({ name, doubt }: (typeof found)[number]) =>
      2 * doubt + (ALWAYS_CALLED.test(name) ? 0 : 1) + (/^==$|^copyWith/.test(name) ? 4 : 0);
    found.sort((one, other) => rank(one) - rank(other));
    if (found[0] && rank(found[0]) === 0) return found[0].name;
    const listed = found.slice(0, MOST_READERS).map(({ name, doubt }) => name + ["", "~", "?"][doubt]);
    const names = [...ways.keys()];
    // Other libraries do not look into a widget or a private class, and names such as `color` are common.
    const isInternal = owner.name.startsWith("_") || state !== undefined || /Widget$/.test(owner.superclass);
    const isReadElsewhere = names.some((name) =>
      name.startsWith("_") || isInternal ? this.foreign.get(name)?.has(library) : this.foreign.has(name),
    );
    return [...listed, ...(isReadElsewhere || found.length > MOST_READERS ? ["*"] : [])].join(",");
  }
}
