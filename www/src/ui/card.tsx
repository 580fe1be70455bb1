/** The card that explains a link. */

import { Fragment, type JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Card } from "../engine/model.ts";
import { canBeRenamed, hasReferences } from "../logic/links.ts";
import { WholeConstantButton } from "../panels/constant.tsx";
import { rename, showReferences } from "../state/commands.tsx";
import { type CardPlace, card } from "../state/overlays.ts";
import { useAnswer } from "./hooks.ts";
import { INFERRED, Spans } from "./spans.tsx";

const MARGIN = 8;

function Placed({ place, content }: { place: CardPlace; content: Card }): JSX.Element {
  const { link, anchor, pinned, inferred } = place;
  const ref = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return undefined;
    const [above, below] = [anchor.top - 2 * MARGIN, innerHeight - anchor.bottom - 2 * MARGIN];
    const isBelow = element.offsetHeight <= below || below >= above;
    element.style.maxHeight = `${Math.min(420, isBelow ? below : above)}px`;
    element.style.top = `${isBelow ? anchor.bottom + 4 : anchor.top - 4 - element.offsetHeight}px`;
    element.style.left = `${Math.max(MARGIN, Math.min(anchor.left, innerWidth - element.offsetWidth - MARGIN))}px`;
    if (!pinned) return undefined;
    const before = document.activeElement as HTMLElement | null;
    element.focus();
    return () => before?.focus({ preventScroll: true });
  }, [place, content]);
  return (
    <div ref={ref} class="card" role="dialog" aria-label={content.kind} tabIndex={-1}>
      <p class="eyebrow">{content.kind}</p>
      <p class="card-title mono">
        <Spans spans={content.title} />
      </p>
      {content.rows.length > 0 && (
        <dl class="facts">
          {content.rows.map(({ label, value }, index) => (
            <Fragment key={index}>
              {label && <dt>{label}</dt>}
              <dd>
                <Spans spans={value} />
              </dd>
            </Fragment>
          ))}
        </dl>
      )}
      {inferred && <p class="card-remark">{INFERRED}</p>}
      <div class="card-actions">
        {hasReferences(link) && (
          <button type="button" class="text-button" onClick={() => showReferences(link)}>
            References <kbd>x</kbd>
          </button>
        )}
        <WholeConstantButton link={link} />
        {canBeRenamed(link) && (
          <button type="button" class="text-button" onClick={() => rename(link)}>
            Rename <kbd>n</kbd>
          </button>
        )}
        {content.url?.startsWith("https://") && (
          <a class="text-button" href={content.url} target="_blank" rel="noreferrer">
            Source on {new URL(content.url).hostname} ↗
          </a>
        )}
      </div>
    </div>
  );
}

export function LinkCard(): JSX.Element | null {
  const place = card.value;
  const { value } = useAnswer(
    async (client) => ({ place, content: place && (await client.describe(place.link)) }),
    [place],
  );
  return place && value?.place === place && value.content ? (
    <Placed key={place.link} place={place} content={value.content} />
  ) : null;
}
