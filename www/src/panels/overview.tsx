/** What the app is: its facts, its leads and its packages. */

import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import { NamingAdvice } from "../builds/naming.tsx";
import type { Origin, PackageSize } from "../engine/model.ts";
import { factsOf } from "../logic/facts.ts";
import { byteSize, counted, visible } from "../logic/format.ts";
import type { Opened } from "../state/session.ts";
import { showPackage } from "../state/tree.ts";
import { useAnswer } from "../ui/hooks.ts";
import { Splitter } from "../ui/splitter.tsx";
import { LeadsSection } from "./leads.tsx";

const FIRST_PACKAGES = 6;

const GROUPS: [title: string, origins: Origin[]][] = [
  ["The app's own", ["app"]],
  ["Dependencies", ["package"]],
  ["Flutter and Dart", ["flutter", "sdk", "vm"]],
  ["Other code", ["unknown"]],
];

interface GroupProps {
  title: string;
  packages: PackageSize[];
  largest: number;
}

function PackageGroup({ title, packages, largest }: GroupProps): JSX.Element | null {
  const [showsAll, setShowsAll] = useState(false);
  if (packages.length === 0) return null;
  return (
    <section aria-label={title}>
      <div class="group">
        <h4>{title}</h4>
        {packages.length > FIRST_PACKAGES && (
          <button
            type="button"
            class="text-button"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Fewer" : `${packages.length - FIRST_PACKAGES} more`}
          </button>
        )}
      </div>
      {packages
        .slice(0, showsAll ? undefined : FIRST_PACKAGES)
        .map(({ node, name, origin, bytes, functions }) => (
          <button
            key={node}
            type="button"
            class="entry"
            title={counted(functions, "function")}
            onClick={() => showPackage(node)}
          >
            <span class="item-text">{name}</span>
            <span class={`bar origin-${origin}`}>
              <span style={{ width: `${(100 * bytes) / largest}%` }} />
            </span>
            <span class="count size">{byteSize(bytes)}</span>
          </button>
        ))}
    </section>
  );
}

function Packages(): JSX.Element {
  const { value: all = [] } = useAnswer((client) => client.packages(), []);
  const largest = all.reduce((most, { bytes }) => Math.max(most, bytes), 1);
  return (
    <section class="overview-section">
      <h3 class="eyebrow">
        Packages <span class="count">by size of code</span>
      </h3>
      {GROUPS.map(([title, origins]) => (
        <PackageGroup
          key={title}
          {...{ title, largest }}
          packages={all.filter(({ origin }) => origins.includes(origin))}
        />
      ))}
    </section>
  );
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
        <LeadsSection />
        <Packages />
      </div>
      <Splitter pane="overview" label="Width of the overview" />
    </aside>
  );
}
