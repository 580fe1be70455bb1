/** Keeps one whole version of the site for use offline. It sees no file of the user's. */

/** Filled in by the build. The files' names hold their hashes; the page itself is not among them. */
declare const SITE: { version: string; files: string[] };

const worker = self as unknown as ServiceWorkerGlobalScope;
const home = worker.registration.scope;
const fileUrls = SITE.files.map((file) => new URL(file, home).href);

// Caches belong to the origin, where other copies of the site may be hosted.
const cachePrefix = `dartscope ${home} `;
const cacheName = cachePrefix + SITE.version;

async function install(): Promise<void> {
  const cache = await caches.open(cacheName);
  await cache.addAll([new Request(home, { cache: "no-cache" }), ...fileUrls]);
  // An open tab of the last version already holds all it needs, so nothing has to wait for it.
  await worker.skipWaiting();
}

async function activate(): Promise<void> {
  const outdated = (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
  await Promise.all(outdated.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

function kept(url: string): Promise<Response | undefined> {
  return caches.match(url, { cacheName, ignoreVary: true });
}

/** The host's page when it answers, so that an update shows at once. */
async function page(request: Request): Promise<Response> {
  const response = await fetch(request, { cache: "no-cache" }).catch(() => Response.error());
  return response.ok || response.type === "opaqueredirect" ? response : ((await kept(home)) ?? response);
}

async function file(request: Request): Promise<Response> {
  return (await kept(request.url)) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const url = origin + pathname;
  if (url === home || url === `${home}index.html`) event.respondWith(page(event.request));
  else if (fileUrls.includes(url)) event.respondWith(file(event.request));
});
