// The built-in wrapper.jar, and a path at which a JVM can read it.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { BRIDGE_JAR } from "../../build/bridge_jar.ts";
import { close, memoryFile } from "../os/files.ts";
import { pidInProc } from "../os/processes.ts";
import { isDumpable } from "../os/system.ts";

export function bridgeJarBytes(): Uint8Array {
  return Uint8Array.fromBase64(BRIDGE_JAR);
}

export interface PublishedJar {
  path: string;
  remove(): void;
}

/** In memory where /proc allows, so that no writable disk is needed; else in a private folder. */
export function publishBridgeJar(temporaryFolder: string): PublishedJar {
  const pid = pidInProc();
  const fd = pid && isDumpable() ? memoryFile("wrapper-init-bridge.jar", bridgeJarBytes()) : -1;
  if (fd >= 0) return { path: `/proc/${pid}/fd/${fd}`, remove: () => close(fd) };
  const path = `${mkdtempSync(`${temporaryFolder}/wrapper-init-`)}/wrapper.jar`;
  writeFileSync(path, bridgeJarBytes());
  return { path, remove: () => rmSync(dirname(path), { recursive: true, force: true }) };
}
