// The command file's name in its folder. Others may write to that folder and those above it, so the
// path is walked by descriptor, and a link that they planted cannot turn a deletion elsewhere.

import { type FileInfo, statAt } from "../os/fs/file_system.ts";
import { Open } from "../os/fs/files.ts";
import { atPlace, isSameFile, openAt, type Place, removeAt, renameAt } from "../os/fs/safe_file.ts";
import { randomHex } from "../os/system.ts";

/** Opens what is at a place for reading. Returns a descriptor or minus the error. */
export function openEntry({ folder, name }: Place): number {
  return openAt(folder, name, Open.READ | Open.NO_FOLLOW);
}

function lookAt(folder: number, name: string): Place {
  const info = statAt(folder, name, false);
  return { folder, name, info: typeof info === "number" ? undefined : info };
}

/**
 * Deletes the file, and returns whether it has left the path. It is renamed first, since an unlink
 * could hit a newer file that was moved into place meanwhile. Such a file is offered to `adopt`,
 * and is put back if that returns false.
 */
export function deleteEntry(
  path: string,
  file: FileInfo,
  adopt: (newer: Place) => boolean,
): boolean {
  const result = atPlace(path, false, (place) => {
    if (!isSameFile(file, place.info)) return 0;
    const { folder } = place;
    const name = `.wrapper-init-${randomHex(8)}`;
    const renamed = renameAt(place, { folder, name });
    if (renamed < 0) {
      // On a full disk a rename may fail where an unlink works.
      return isSameFile(file, lookAt(folder, place.name).info) ? removeAt(place) : renamed;
    }
    const aside = lookAt(folder, name);
    if (isSameFile(file, aside.info) || adopt(aside)) removeAt(aside);
    else if (!lookAt(folder, place.name).info) renameAt(aside, place);
    return 0;
  });
  return result >= 0;
}
