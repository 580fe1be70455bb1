/** All of one constant, to read or to copy. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Constant, Link } from "../engine/model.ts";
import { counted } from "../logic/format.ts";
import { closeCard, dialog } from "../state/overlays.ts";
import { Choices } from "../ui/choices.tsx";
import { MOST_SHOWN, TakeText } from "../ui/copy.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useAnswer } from "../ui/hooks.ts";

const FORMS = ["Dart", "hex", "base64"] as const;
type Form = (typeof FORMS)[number];

function remarkOn({ cut, hex }: Constant, text: string): string {
  if (cut) return "It is too large to be written whole.";
  const size = hex ? counted(hex.length / 2, "byte") : counted(text.length, "character");
  return text.length > MOST_SHOWN ? `${size}. Only the start is shown; Copy and Save take all.` : size;
}

function ConstantDialog({ link }: { link: Link }): JSX.Element {
  const { value: constant } = useAnswer((client) => client.constant(link), [link]);
  const [form, setForm] = useState<Form>("Dart");
  const text = { Dart: constant?.text, hex: constant?.hex, base64: constant?.base64 }[form] ?? "";
  return (
    <Dialog title="Whole constant">
      <div class="dialog-body reader">
        {constant?.hex && (
          <Choices<Form> label="Form" class="segments" names={FORMS} chosen={form} choose={setForm} />
        )}
        <section class="reader-text mono" aria-label="Value" {...{ tabIndex: 0 }}>
          {text.slice(0, MOST_SHOWN)}
        </section>
        <TakeText text={text} name="constant.txt" remark={constant ? remarkOn(constant, text) : ""} />
      </div>
    </Dialog>
  );
}

/** Offers the whole value, if the link is to a constant. */
export function WholeConstantButton({ link }: { link: Link }): JSX.Element | null {
  const show = (): void => {
    closeCard();
    dialog.value = <ConstantDialog link={link} />;
  };
  return /^(object|pool):/.test(link) ? (
    <button type="button" class="text-button whole-value" onClick={show}>
      Whole value
    </button>
  ) : null;
}
