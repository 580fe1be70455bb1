/** The page with an app open: lists, code and overview side by side, or one at a time in a narrow window. */

import type { ComponentChildren, JSX } from "preact";
import { AssetView } from "../files/assets.tsx";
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

function Subject(): JSX.Element {
  const { show } = route.value;
  const [classId, asset] = [numberIn(show, "class"), numberIn(show, "asset")];
  if (asset !== undefined) return <AssetView key={asset} index={asset} />;
  return classId === undefined ? <FunctionView /> : <ClassView id={classId} />;
}

function Middle(): JSX.Element {
  return (
    <main class="pane middle">
      <div class="subject">
        <Subject />
      </div>
      <Drawer />
    </main>
  );
}

/** Lays out three panes, with the switch between them that a narrow window needs. */
export function Panes({
  hasOverview,
  children,
}: {
  hasOverview: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const { sidebar, overview, drawer } = settings.value;
  const sizes = { "--sidebar": `${sidebar}px`, "--overview": `${overview}px`, "--drawer": `${drawer}px` };
  const choose = (name: typeof pane.value): void => {
    pane.value = name;
  };
  return (
    <>
      <div class={`panes showing-${pane.value}${hasOverview ? "" : " no-overview"}`} style={sizes}>
        {children}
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
    </>
  );
}

export function Workbench({ app }: { app: Opened }): JSX.Element {
  return (
    <div class="workbench">
      <TopBar app={app} />
      <NotesAlerts app={app} />
      <Panes hasOverview={settings.value.overviewOpen}>
        <Sidebar app={app} />
        <Middle />
        <Overview app={app} />
      </Panes>
      <LinkCard />
    </div>
  );
}
