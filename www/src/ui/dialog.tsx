import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { route } from "../state/navigation.ts";
import { closeDialog } from "../state/overlays.ts";
import { IconButton } from "./icon.tsx";

interface DialogProps {
  title: string;
  /** A dialog with a class draws its own heading. */
  class?: string;
  onClose?(): void;
  children: ComponentChildren;
}

/** Code that is not drawn yet takes the focus when it is, if nothing else has it. */
function focusCode(): void {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  document.getElementById("code")?.focus({ preventScroll: true });
}

/** Modal for as long as it is rendered. The browser traps the focus and gives it back. */
export function Dialog({ title, class: name, onClose = closeDialog, children }: DialogProps): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = ref.current;
    element?.showModal();
    const input = element?.querySelector("input");
    input?.focus();
    input?.select();
    const before = route.peek();
    return () => {
      element?.close();
      // A dialog that has led somewhere leaves the focus there, not on the button that last had it.
      if (route.peek() !== before) focusCode();
    };
  }, []);
  const cancel = (event: Event): void => {
    event.preventDefault();
    onClose();
  };
  return (
    <dialog
      ref={ref}
      class={name ?? "plain"}
      aria-label={title}
      onCancel={cancel}
      onPointerDown={(event) => event.target === ref.current && onClose()}
    >
      {!name && (
        <div class="dialog-heading">
          <h2>{title}</h2>
          <IconButton icon="close" label="Close" onClick={onClose} />
        </div>
      )}
      {children}
    </dialog>
  );
}
