/** Strings and calls that are worth a look. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Leads, Topic } from "../engine/model.ts";
import { counted } from "../logic/format.ts";
import { showReferences } from "../state/commands.tsx";
import { referencesOnShow } from "../state/navigation.ts";
import { indexed } from "../state/session.ts";
import { useAnswer } from "../ui/hooks.ts";
import { ItemText, OriginTag } from "../ui/item.tsx";

const FIRST_LEADS = 4;

const TITLES: Record<Topic, string> = {
  urls: "URLs and hosts",
  keys: "Key-like strings",
  http: "Network calls",
  certificates: "Certificate checks",
  crypto: "Cryptography",
  storage: "Storage",
  channels: "Platform channels",
  ffi: "Native libraries and symbols",
};

function TopicLeads({ topic, total, items }: Leads): JSX.Element {
  const [showsAll, setShowsAll] = useState(false);
  // Every app has Flutter's and the SDK's, so those wait to be asked for.
  const first = items.filter(({ origin }) => origin !== "flutter" && origin !== "sdk").slice(0, FIRST_LEADS);
  const rest = `${counted(total - first.length)} ${first.length > 0 ? "more" : "in Flutter or the SDK"}`;
  return (
    <section aria-label={TITLES[topic]}>
      <div class="group">
        <h4>{TITLES[topic]}</h4>
        {total > first.length && (
          <button
            type="button"
            class="text-button"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Fewer" : rest}
          </button>
        )}
      </div>
      {(showsAll ? items : first).map((item) => (
        <button
          key={item.link}
          type="button"
          class="entry"
          aria-current={referencesOnShow.value === item.link}
          onClick={() => item.link && showReferences(item.link)}
        >
          <ItemText item={item} />
          <OriginTag origin={item.origin} package={item.package} />
        </button>
      ))}
      {showsAll && total > items.length && (
        <p class="muted">Search finds the other {counted(total - items.length)}.</p>
      )}
    </section>
  );
}

export function LeadsSection(): JSX.Element {
  const isReady = indexed.value === 1;
  const { value: leads } = useAnswer(async (client) => (isReady ? client.leads() : undefined), [isReady]);
  return (
    <section class="overview-section">
      <h3 class="eyebrow">
        Leads <span class="count">places to look, not verdicts</span>
      </h3>
      {!leads && <progress aria-label="Reading all the code" value={indexed.value} />}
      {leads?.map((topic) => (
        <TopicLeads key={topic.topic} {...topic} />
      ))}
      {leads?.length === 0 && <p class="muted">None found.</p>}
    </section>
  );
}
