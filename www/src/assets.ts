/** The site's own files, which are beside the page when it is hosted and inside it in dartscope.html. */

function embedded(url: string): HTMLElement | null {
  return document.getElementById(`asset:${url.slice(url.lastIndexOf("/") + 1)}`);
}

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

export function isSingleFile(): boolean {
  return document.querySelector('script[id^="asset:"]') !== null;
}

/** A file imported with `?url`. `what` names it in an error. */
export async function fetchAsset(url: string, what: string): Promise<Response> {
  const text = embedded(url)?.textContent;
  if (text) return new Response(decodeBase64(text));
  const response = await fetch(url).catch((cause: unknown) => {
    throw new Error(`Could not load ${what}: the site cannot be reached.`, { cause });
  });
  if (!response.ok)
    throw new Error(`Could not load ${what} (HTTP ${response.status}). Try reloading the page.`);
  return response;
}
