import type { JSX } from "preact";

interface ChoicesProps<T> {
  label: string;
  class: "tabs" | "segments";
  names: readonly T[];
  chosen: T;
  choose(name: T): void;
}

/** A row of buttons of which one is pressed. Each shows its name with a capital. */
export function Choices<T extends string>({
  label,
  names,
  chosen,
  choose,
  ...rest
}: ChoicesProps<T>): JSX.Element {
  return (
    <fieldset class={rest.class} aria-label={label}>
      {names.map((name) => (
        <button key={name} type="button" aria-pressed={name === chosen} onClick={() => choose(name)}>
          {name.charAt(0).toUpperCase() + name.slice(1)}
        </button>
      ))}
    </fieldset>
  );
}
