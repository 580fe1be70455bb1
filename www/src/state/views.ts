/** Changing the view. The next visit starts in the one that the user last chose. */

import type { View } from "../logic/route.ts";
import { view } from "./code.ts";
import { adjust, route } from "./navigation.ts";
import { changeSettings } from "./settings.ts";

export function chooseView(chosen: View): void {
  changeSettings({ view: chosen });
  adjust(chosen === "dart" ? { view: chosen, graph: false } : { view: chosen });
}

let machineView: View = "both";

/** Goes from a line of Dart to its instructions, or back. A look underneath is no choice to remember. */
export function toggleDart(): void {
  // The Dart stays on show until the listing's rows have come.
  if (view.value === "dart" && route.value.view === "dart") adjust({ view: machineView });
  else {
    if (view.value !== "dart") machineView = view.value === "instructions" ? "instructions" : "both";
    adjust({ view: "dart", graph: false });
  }
}
