import { PathWatcher } from "../../control/path_watcher.ts";
import { isAbsent } from "../../os/fs/file_system.ts";
import type { Loop } from "../../os/loop.ts";

/** Calls `onDeleted` once, when the file is gone. It must exist now. */
export function watchAnchor(
  loop: Loop,
  path: string,
  pollSeconds: number,
  onDeleted: () => void,
): { close(): void } {
  let reported = false;
  const watcher = new PathWatcher(loop, path, 0, pollSeconds, () => {
    if (reported || !isAbsent(path)) return;
    reported = true;
    onDeleted();
  });
  watcher.checkWithin(0);
  return watcher;
}
