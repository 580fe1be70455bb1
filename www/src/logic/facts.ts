/** A build's facts, in words. */

import type { Summary } from "../engine/model.ts";
import { counted } from "./format.ts";

export function factsOf({ info, id }: Summary): [label: string, value: string][] {
  const joined = (parts: (string | false | null)[], glue: string): string => parts.filter(Boolean).join(glue);
  const build = [
    info.arch,
    info.profile ? "profile" : "release",
    info.obfuscated && "obfuscated",
    info.compressed_pointers && "compressed pointers",
  ];
  const dart = [
    info.dart_versions ?? "unknown",
    info.version_source === "structure" && "by structure, not by hash",
  ];
  const facts: [string, string | null][] = [
    ["App", joined([info.app_id, info.app_version], " ")],
    ["Package", info.dart_package],
    ["Dart", joined(dart, ", ")],
    ["Flutter", info.flutter_versions],
    ["Build", joined(build, ", ")],
    ["File", `${info.binary} (${info.container})`],
    ["Symbols", info.symbols],
    ["Code push", info.shorebird ? "Shorebird: a device may run a patch instead of this code" : null],
    ["Code", `${counted(info.functions, "function")}, ${counted(info.classes, "class", "classes")}`],
    [
      "Data",
      `${counted(info.strings, "string")}, ${counted(info.pool_entries, "pool entry", "pool entries")}`,
    ],
    ["Hash", info.snapshot_hash],
    ["Build id", info.build_id],
    ["Snapshot", id],
  ];
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}
