/** The theme and the panes, kept between visits where the browser allows. */

import { effect, signal } from "@preact/signals";
import { VIEWS, type View } from "../logic/route.ts";

const KEY = "dartscope-settings";

export interface Settings {
  version: 1;
  theme: "system" | "light" | "dark";
  overviewOpen: boolean;
  keepsRecent: boolean;
  /** Whether listings show their instructions' bytes. */
  bytes: boolean;
  /** The one that a visit starts in. */
  view: View;
  /** In pixels. */
  sidebar: number;
  overview: number;
  drawer: number;
}

const DEFAULTS: Settings = {
  version: 1,
  theme: "system",
  overviewOpen: true,
  keepsRecent: false,
  bytes: false,
  view: "dart",
  sidebar: 300,
  overview: 330,
  drawer: 260,
};

function stored(): Settings {
  try {
    const found = JSON.parse(localStorage.getItem(KEY) ?? "{}");
    const usable = Object.entries(DEFAULTS).filter(([name, value]) => typeof found[name] === typeof value);
    if (found.version !== DEFAULTS.version) return DEFAULTS;
    const view = VIEWS.find((name) => name === found.view) ?? DEFAULTS.view;
    return { ...DEFAULTS, ...Object.fromEntries(usable.map(([name]) => [name, found[name]])), view };
  } catch {
    return DEFAULTS;
  }
}

export const settings = signal(stored());

export function changeSettings(change: Partial<Settings>): void {
  settings.value = { ...settings.value, ...change };
  try {
    localStorage.setItem(KEY, JSON.stringify(settings.value));
  } catch {
    // They still hold for this visit.
  }
}

// Another tab must neither go on keeping apps nor write the old choice back.
addEventListener("storage", ({ key }) => {
  if (key === KEY) settings.value = { ...settings.value, keepsRecent: stored().keepsRecent };
});

/** Going back to the system's own theme follows the system again. */
export function switchTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const { theme } = settings.value;
  const next = (theme === "system" ? system : theme) === "dark" ? "light" : "dark";
  changeSettings({ theme: next === system ? "system" : next });
}

effect(() => {
  document.documentElement.dataset.theme = settings.value.theme;
});

export function toggleOverview(): void {
  changeSettings({ overviewOpen: !settings.value.overviewOpen });
}
