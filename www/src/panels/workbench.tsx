/** The page with an app open: lists, code and overview side by side, or one at a time in a narrow window. */

import type { JSX } from "preact";
import { FunctionView } from "../listing/function-view.tsx";
import { numberIn } from "../logic/links.ts";
import { pane, route } from "../state/navigation.ts";
import type { Opened } from "../state/session.ts";
import { settings } from "../state/settings.ts";
import { LinkCard } from "../ui/card.tsx";
import { Choices } from "../ui/choices.tsx";
import { ClassView } from "./class-view.tsx";
import { Drawer } from "./drawer.tsx";
import { NotesAlerts } from "./notes.tsx";
import { Overview } from "./overview.tsx";
import { Sidebar } from "./sidebar.tsx";
import { TopBar } from "./top-bar.tsx";
import { Progress } from "./welcome.tsx";

function Middle(): JSX.Element {
  const classId = numberIn(route.value.show, "class");
  return (
    <main class="pane middle">
      <div class="subject">{classId === undefined ? <FunctionView /> : <ClassView id={classId} />}</div>
      <Drawer />
    </main>
  );
}

export function Workbench({ app }: { app: Opened }): JSX.Element {
  const { sidebar, overview, drawer, overviewOpen } = settings.value;
  const sizes = { "--sidebar": `${sidebar}px`, "--overview": `${overview}px`, "--drawer": `${drawer}px` };
  const choose = (name: typeof pane.value): void => {
    pane.value = name;
  };
  return (
    <div class="workbench">
      <TopBar app={app} />
      <NotesAlerts app={app} />
      <div class={`panes showing-${pane.value}${overviewOpen ? "" : " no-overview"}`} style={sizes}>
        <Sidebar app={app} />
        <Middle />
        <Overview app={app} />
      </div>
      <nav class="pane-switch" aria-label="Panes">
        <Choices
          label="Pane"
          class="tabs"
          names={["browse", "code", "overview"] as const}
          chosen={pane.value}
          choose={choose}
        />
      </nav>
      <Progress />
      <LinkCard />
    </div>
  );
}
