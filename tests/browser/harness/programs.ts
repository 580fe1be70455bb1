import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function findFirefox(): string | undefined {
  const onMac = ["/Applications/Firefox.app/Contents/MacOS/firefox"].find((path) => existsSync(path));
  return process.env.FIREFOX || findProgram("firefox-esr") || findProgram("firefox") || onMac;
}
