import type { JSX } from "preact";
import { changeSettings, settings } from "../state/settings.ts";

const SMALLEST = 140;
const STEP = 24;

interface SplitterProps {
  pane: "sidebar" | "overview" | "drawer";
  label: string;
}

/** The edge of a pane, which a pointer or the arrow keys move. */
export function Splitter({ pane, label }: SplitterProps): JSX.Element {
  const isFlat = pane === "drawer";
  const largest = Math.round(isFlat ? innerHeight * 0.7 : innerWidth * 0.4);
  const size = Math.min(settings.value[pane], largest);
  const move = (by: number): void => {
    const wanted = Math.round(size + (pane === "sidebar" ? by : -by));
    changeSettings({ [pane]: Math.max(SMALLEST, Math.min(largest, wanted)) });
  };
  const onPointerDown = (start: PointerEvent): void => {
    const element = start.currentTarget as HTMLElement;
    start.preventDefault();
    element.setPointerCapture(start.pointerId);
    element.onpointermove = (now) => move(isFlat ? now.clientY - start.clientY : now.clientX - start.clientX);
    element.onpointerup = element.onpointercancel = () => {
      element.onpointermove = null;
    };
  };
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    const direction = (isFlat ? ["ArrowUp", "ArrowDown"] : ["ArrowLeft", "ArrowRight"]).indexOf(key);
    if (direction >= 0) move(direction ? STEP : -STEP);
  };
  return (
    <hr
      class={`splitter splitter-${pane}`}
      tabIndex={0}
      aria-label={label}
      aria-orientation={isFlat ? "horizontal" : "vertical"}
      aria-valuenow={size}
      aria-valuemin={SMALLEST}
      aria-valuemax={largest}
      {...{ onPointerDown, onKeyDown }}
    />
  );
}
