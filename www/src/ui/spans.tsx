/** Paints typed spans. Their text only ever becomes text nodes. */

import type { JSX } from "preact";
import type { Link, Span } from "../engine/model.ts";
import { isData, isLocal, isPlace } from "../logic/links.ts";
import { follow } from "../state/commands.tsx";
import { hrefOf } from "../state/navigation.ts";

export const INFERRED = "Inferred, not read from the snapshot: it could be wrong.";

interface SpansProps {
  spans: Span[];
  /** Paints no links, for a row that is itself one. */
  inert?: boolean;
  /** Inside a listing, the arrow keys reach links and Tab passes them by. */
  listing?: { lit?: Link; picked?: Span; pick(span: Span): void };
}

export function Spans({ spans, inert, listing }: SpansProps): JSX.Element {
  const paint = (span: Span): JSX.Element | string => {
    const { kind, text, inferred } = span;
    const link = inert ? undefined : span.link;
    if (kind === "plain" && !link && !inferred) return text;
    const marks = [
      inferred && "inferred",
      link && link === listing?.lit && "lit",
      span === listing?.picked && "picked",
    ];
    const classes = [`s-${kind}`, ...marks].filter(Boolean).join(" ");
    if (!link || isLocal(link)) {
      const pick = link && listing ? (event: Event) => handle(event, () => listing.pick(span)) : undefined;
      const title = inferred ? INFERRED : undefined;
      return <span {...{ class: classes, title, "data-link": link, onClick: pick }}>{text}</span>;
    }
    const visit = (event: MouseEvent): void =>
      handle(event, () => {
        listing?.pick(span);
        follow(link, event.currentTarget as Element);
      });
    const href = hrefOf(isPlace(link) ? { show: link } : isData(link) ? { refs: link } : {});
    return (
      <a
        class={classes}
        href={href}
        data-link={link}
        tabIndex={listing && -1}
        draggable={false}
        onClick={visit}
      >
        {text}
      </a>
    );
  };
  return <>{spans.map(paint)}</>;
}

function handle(event: Event, act: () => void): void {
  event.preventDefault();
  event.stopPropagation();
  act();
}

/** One name that links to something. */
export function Name({ kind, text, link, inferred }: Span): JSX.Element {
  return <Spans spans={[{ kind, text, link, inferred }]} />;
}
