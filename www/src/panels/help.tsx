import { Fragment, type JSX } from "preact";
import { Dialog } from "../ui/dialog.tsx";

interface Keys {
  keys: string[];
  does: string;
}

const IN_CODE: Keys[] = [
  { keys: ["↑", "↓"], does: "Move by rows; with Shift, select" },
  { keys: ["←", "→"], does: "Pick a name, and light its other uses" },
  { keys: ["Enter"], does: "Follow it, or open a fold" },
  { keys: ["Space"], does: "Explain it, or the row's source" },
  { keys: ["Ctrl+C"], does: "Copy the selected rows" },
  { keys: ["+", "-", "0"], does: "Zoom or fit the graph" },
];

function KeyList({ title, rows }: { title: string; rows: Keys[] }): JSX.Element {
  return (
    <>
      <h3 class="eyebrow">{title}</h3>
      <dl class="facts keys">
        {rows.map(({ keys, does }) => (
          <Fragment key={does}>
            <dt>
              {keys.map((key) => (
                <kbd key={key}>{key.replace("Escape", "Esc")}</kbd>
              ))}
            </dt>
            <dd>{does}</dd>
          </Fragment>
        ))}
      </dl>
    </>
  );
}

export function Help({ shortcuts }: { shortcuts: Keys[] }): JSX.Element {
  return (
    <Dialog title="Keys">
      <div class="dialog-body help">
        <div>
          <KeyList title="Anywhere" rows={shortcuts} />
        </div>
        <div>
          <KeyList title="In the code" rows={IN_CODE} />
          <h3 class="eyebrow">Good to know</h3>
          <p>
            <kbd>x</kbd>, <kbd>c</kbd> and <kbd>n</kbd> act on the name under the pointer, else on the picked
            one, else on what is on show.
          </p>
          <p>
            A name <span class="mono inferred">like this</span> is inferred and could be wrong. All else is
            read from the snapshot.
          </p>
        </div>
      </div>
    </Dialog>
  );
}
