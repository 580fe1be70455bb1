/** `?src=FILE&function=NAME`: opens a file that is hosted beside the site, as an iframe asks for. */

import { named } from "../logic/files.ts";
import { visible } from "../logic/format.ts";
import { addressLink, functionLink } from "../logic/links.ts";
import { go, route } from "../state/navigation.ts";
import { notice, tell } from "../state/overlays.ts";
import { fail, loading, type Opened, open, opened } from "../state/session.ts";

async function fetchOwn(src: string): Promise<File> {
  const url = URL.canParse(src, location.href) ? new URL(src, location.href) : undefined;
  if (!url?.protocol.startsWith("http") || url.origin !== location.origin)
    throw new Error("Only a file on the same site as this page can be opened by its address.");
  // This mode also refuses a redirect to another site.
  const response = await fetch(url, { mode: "same-origin" }).catch(() => undefined);
  if (!response?.ok)
    throw new Error(`${url.pathname} could not be loaded${response ? ` (HTTP ${response.status})` : ""}.`);
  return new File([await response.blob()], url.pathname.split("/").at(-1) || "app");
}

async function goToFunction({ client }: Opened, target: string): Promise<void> {
  if (/^0x[\da-f]+$/i.test(target)) return go({ show: addressLink(Number(target)) });
  const address = await client.ask("address_of", target);
  if (address === undefined) tell(`No function is named ${visible(target)}.`, true);
  else go({ show: functionLink(address) });
}

export async function openLinkedApp(): Promise<void> {
  const parameters = new URLSearchParams(location.search);
  const [src, target] = [parameters.get("src"), parameters.get("function")];
  if (!src) return;
  // After a reload, the fragment says where the reader had got to.
  const hasPlace = route.value.show !== undefined;
  try {
    tell(`Downloading ${visible(src)}…`);
    const file = await fetchOwn(src).finally(() => {
      notice.value = undefined;
    });
    // A file that the reader has dropped meanwhile goes first.
    if (opened.peek() || loading.peek()) return;
    await open(named([file]));
    const app = opened.value;
    if (app?.files[0]?.file === file && target && !hasPlace) await goToFunction(app, target);
  } catch (error) {
    fail("The linked app did not open", error);
  }
}
