/** A text file as numbered lines. Only those in view are drawn. */

import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { LINE_HEIGHT } from "../listing/row.tsx";
import { counted, textOf } from "../logic/format.ts";
import { type Language, linesOf, MOST_ROWS } from "../logic/text-lines.ts";
import { destination } from "../state/navigation.ts";
import { FindBar } from "../ui/find-bar.tsx";
import { useScroller } from "../ui/hooks.ts";
import { Spans } from "../ui/spans.tsx";

interface TextProps {
  text: string;
  language: Language;
  /** The number of the line to go to. */
  line?: number;
}

export function TextView({ text, language, line }: TextProps): JSX.Element {
  const scroller = useScroller(LINE_HEIGHT);
  const lines = useMemo(() => linesOf(text, language), [text, language]);
  const texts = useMemo(() => lines.map(({ spans }) => textOf(spans)), [lines]);
  const columns = useMemo(() => texts.reduce((most, { length }) => Math.max(most, length), 0), [texts]);
  const [selected, setSelected] = useState(-1);
  const goTo = (row: number): void => {
    setSelected(row);
    scroller.reveal(Math.max(row, 0), true);
  };
  useLayoutEffect(() => {
    goTo(line ? lines.findIndex(({ number }) => number === line) : -1);
    if (document.activeElement === document.body) scroller.ref.current?.focus({ preventScroll: true });
  }, [lines, destination.value]);

  const [first, end] = scroller.range;
  const region = { id: "code", role: "region", "aria-label": "Text", tabIndex: 0 };
  const sizes = { height: `${lines.length * LINE_HEIGHT}px`, "--columns": columns };
  return (
    <>
      <FindBar lines={() => texts} source={texts} row={selected} goTo={goTo} />
      <div ref={scroller.ref} class="listing text-file mono" {...(region as object)}>
        <div class="listing-rows" style={sizes}>
          <div class="listing-window" style={{ top: `${first * LINE_HEIGHT}px` }}>
            {lines.slice(first, end).map(({ number, spans }, offset) => (
              <div key={first + offset} class={first + offset === selected ? "row selected" : "row"}>
                <div>
                  <span class="gutter">
                    <span class="line">{number}</span>
                  </span>
                  <span>
                    <Spans spans={spans} inert />
                  </span>
                </div>
              </div>
            ))}
          </div>
        </div>
      </div>
      {lines.length === MOST_ROWS && (
        <p class="heading muted">
          Only the first {counted(MOST_ROWS, "row")} are shown. Save the file for all.
        </p>
      )}
    </>
  );
}
