/** What the app is: its facts, its leads and its packages. */

import { Fragment, type JSX } from "preact";
import { NamingAdvice } from "../builds/naming.tsx";
import { OtherSnapshots } from "../builds/other-snapshots.tsx";
import { factsOf } from "../logic/facts.ts";
import { visible } from "../logic/format.ts";
import type { Opened } from "../state/session.ts";
import { showNode } from "../state/tree.ts";
import { useAnswer } from "../ui/hooks.ts";
import { Splitter } from "../ui/splitter.tsx";
import { LeadsSection } from "./leads.tsx";
import { Packages } from "./packages.tsx";
import { RecentApps } from "./recent.tsx";

function AppPackages({ notebook }: Opened): JSX.Element {
  const { value: all = [] } = useAnswer((client) => client.packages(), []);
  return <Packages {...{ all, notebook }} measure="code" show={({ node }) => showNode(node ?? 0)} />;
}

export function Overview({ app }: { app: Opened }): JSX.Element {
  const { info } = app;
  return (
    <aside class="pane overview" aria-label="Overview">
      <h2 class="pane-title">Overview</h2>
      <div class="overview-body">
        <section class="overview-section" aria-label="Build">
          <NamingAdvice app={app} />
          {info.warnings.map((remark) => (
            <p key={remark} class="remark">
              {visible(remark)}
            </p>
          ))}
          <dl class="facts">
            {factsOf(app).map(([label, value]) => (
              <Fragment key={label}>
                <dt>{label}</dt>
                <dd class={["Hash", "Build id", "Snapshot"].includes(label) ? "digest mono" : undefined}>
                  {visible(value)}
                </dd>
              </Fragment>
            ))}
          </dl>
        </section>
        <OtherSnapshots app={app} />
        <LeadsSection app={app} />
        <AppPackages {...app} />
        <div class="overview-section">
          <RecentApps />
        </div>
      </div>
      <Splitter pane="overview" label="Width of the overview" />
    </aside>
  );
}
