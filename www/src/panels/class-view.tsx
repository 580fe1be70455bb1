/** A class: its layout, its code and its subclasses. */

import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { byteSize, counted } from "../logic/format.ts";
import { classLink, functionLink } from "../logic/links.ts";
import { TakeOutButton } from "../share/take-out.tsx";
import { rename, showReferences } from "../state/commands.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { Name, Spans } from "../ui/spans.tsx";

const FIRST_MEMBERS = 200;

interface MembersProps<T> {
  title: string;
  members: T[];
  /** What goes before a member, the member, and what goes after it. */
  cells(member: T): [ComponentChildren, ComponentChildren, ComponentChildren];
}

function Members<T>({ title, members, cells }: MembersProps<T>): JSX.Element | null {
  const [limit, setLimit] = useState(FIRST_MEMBERS);
  if (members.length === 0) return null;
  return (
    <section>
      <h3 class="eyebrow">
        {title} <span class="count">{counted(members.length)}</span>
      </h3>
      <ul class="members">
        {members
          .slice(0, limit)
          .map(cells)
          .map(([before, member, after], index) => (
            <li key={index}>
              <span class="muted">{before}</span>
              <span class="mono">{member}</span>
              <span class="muted">{after}</span>
            </li>
          ))}
      </ul>
      {members.length > limit && (
        <button type="button" class="text-button" onClick={() => setLimit(2 * limit)}>
          Show more
        </button>
      )}
    </section>
  );
}

export function ClassView({ id }: { id: number }): JSX.Element {
  const { value: details } = useAnswer((client) => client.class(id), [id]);
  if (!details) return <p class="placeholder">{details === null && `No class has the id ${id}.`}</p>;
  const { values, fields, methods, subclasses } = details;
  return (
    <>
      <div class="heading">
        <h2 class="mono">
          <Spans spans={details.declaration} />
        </h2>
        <p class="heading-facts">
          <OriginTag origin={details.origin} />
          {details.library && <span class="shrinks">{details.library}</span>}
          <span>class id {details.id}</span>
        </p>
      </div>
      <div class="tools">
        <span class="spacer" />
        <IconButton
          icon="references"
          label="References"
          labelled
          shortcut="x"
          onClick={() => showReferences(classLink(id))}
        />
        <IconButton icon="rename" label="Rename" shortcut="n" onClick={() => rename(classLink(id))} />
        <TakeOutButton name={details.name} classId={id} />
      </div>
      <div key={details.id} id="code" class="class-body" tabIndex={-1}>
        <Members
          title="Values"
          members={values}
          cells={({ index, declaration }) => [`index ${index}`, <Spans key="" spans={declaration} />, ""]}
        />
        <Members
          title="Fields"
          members={fields}
          cells={({ offset, declaration, class_id, unboxed }) => [
            offset === null ? "" : `+0x${offset.toString(16)}`,
            <Spans key="" spans={declaration} />,
            [class_id !== details.id && "inherited", unboxed && "unboxed"].filter(Boolean).join(", "),
          ]}
        />
        <Members
          title="Code"
          members={methods}
          cells={({ kind, name, address, size, name_source }) => [
            kind,
            <Name
              key=""
              kind="function"
              text={name}
              link={functionLink(address)}
              inferred={name_source === "reference"}
            />,
            byteSize(size),
          ]}
        />
        <Members
          title="Subclasses"
          members={subclasses}
          cells={({ id, name, library }) => [
            "class",
            <Name key="" kind="type" text={name} link={classLink(id)} />,
            library,
          ]}
        />
        {values.length + fields.length + methods.length + subclasses.length === 0 && (
          <p class="muted">The compiler kept no fields, code or subclasses of this class.</p>
        )}
      </div>
    </>
  );
}
