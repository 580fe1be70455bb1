import type { JSX } from "preact";

/** Strokes on a grid of 16 by 16. */
const PATHS = {
  logo: "M8 3.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M8 1v4M8 11v4M1 8h4M11 8h4",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.5 10.5 14 14",
  open: "M2 12.5v-9h4L7.5 5H14v7.5z",
  back: "M13 8H3M7 4 3 8l4 4",
  forward: "M3 8h10M9 4l4 4-4 4",
  chevron: "m6 4 4 4-4 4",
  up: "m4 10 4-4 4 4",
  down: "m4 6 4 4 4-4",
  star: "m8 2 1.8 3.9 4.2.5-3.1 2.9.8 4.2L8 11.4l-3.7 2.1.8-4.2L2 6.4l4.2-.5z",
  field: "M3 5h10v6H3zM6 8h.1",
  close: "m4 4 8 8M12 4l-8 8",
  theme: "M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7",
  help: "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5M6.2 6.4a1.8 1.8 0 1 1 2.6 1.6c-.5.3-.8.6-.8 1.2M8 11.3v.1",
  compare: "M8 2v12M2 5h4M2 8h4M2 11h2M10 8h4M12 6v4",
  panel: "M2 3h12v10H2zM10 3v10",
  graph: "M6 2h4v3H6zM2 11h4v3H2zM10 11h4v3h-4zM8 5v3M4 11V8h8v3",
  bytes: "M2.5 5.5a2 2 0 0 1 4 0v5a2 2 0 0 1-4 0zM9.5 5l2-1.5v9M9.5 12.5h4",
  fold: "M2.5 8h11M5.5 2.5 8 5l2.5-2.5M5.5 13.5 8 11l2.5 2.5",
  crash:
    "M5 6h6v4.5a3 3 0 0 1-6 0zM6 6V4.5a2 2 0 0 1 4 0V6M2 9h3M11 9h3M5 6 3 4.5M11 6l2-1.5M5.3 11.7 3 13.5M10.7 11.7l2.3 1.8",
  references: "M2 4h4l4 4h4M2 12h4l4-4M12 6l2 2-2 2",
  calls: "M3 2v10h5M3 6h5M10 6h4M10 12h4",
  rename: "m3 13 .7-3 7.3-7.3L13.3 5 6 12.3zM9.5 4.2l2.3 2.3",
  comment: "M2.5 3h11v8H7l-3 2.5V11H2.5z",
  bookmark: "M4.5 2.5h7v11L8 11l-3.5 2.5z",
  share: "M8 10V2M5 5l3-3 3 3M3 8.5v5h10v-5",
  export: "M8 2v8M5 7l3 3 3-3M3 11v2.5h10V11",
  run: "M5 3v10l8-5z",
  undo: "M6 3 3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7",
  redo: "m10 3 3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H9",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  package: "m8 2 5.5 3v6L8 14l-5.5-3V5zM2.5 5 8 8l5.5-3M8 8v6",
  library: "M4 2h5l3 3v9H4zM9 2v3h3",
  class: "M3 3h10v10H3zM10 6.5a2.2 2.2 0 1 0 0 3",
  function: "M11.5 3c-2-.6-3 .3-3.3 2l-.9 6c-.3 1.7-1.3 2.6-3.3 2M5.5 6.5H11",
  string: "M4 4.5h2.5V8c0 2-.8 3-2.5 3.5M4 4.5V8h2.5M9.5 4.5H12V8c0 2-.8 3-2.5 3.5M9.5 4.5V8H12",
  lock: "M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 0 1 5 0v2",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

/** The icon for a kind of list item, if it has one. */
export function KindIcon({ kind }: { kind: string }): JSX.Element | null {
  return Object.hasOwn(PATHS, kind) ? <Icon name={kind as IconName} /> : null;
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  shortcut?: string;
  /** Shows the label too, where there is room. */
  labelled?: boolean;
  pressed?: boolean;
  disabled?: boolean;
  onClick(): void;
}

export function IconButton({
  icon,
  label,
  shortcut,
  labelled,
  pressed,
  disabled,
  onClick,
}: IconButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={labelled ? "icon-button labelled" : "icon-button"}
      aria-label={label}
      aria-pressed={pressed}
      title={shortcut ? `${label} (${shortcut})` : label}
      disabled={disabled}
      onClick={() => onClick()}
    >
      <Icon name={icon} />
      {labelled && <span>{label}</span>}
    </button>
  );
}
