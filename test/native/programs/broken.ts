// The init, with a fault put into its loop. It strikes once a file of the fault's name exists.

import { main } from "../../../src/cli/main.ts";
import { stat } from "../../../src/os/fs/file_system.ts";
import { Loop } from "../../../src/os/loop.ts";
import { exit } from "../../../src/os/process/processes.ts";

const recurse = (depth: number): number => recurse(depth + 1) + 1;

const { turn } = Loop.prototype;
Loop.prototype.turn = function (onError) {
  if (stat("recursion")) recurse(0);
  if (stat("nesting")) JSON.parse("[".repeat(1_000_000));
  if (stat("script-error")) this.missing();
  turn.call(this, onError);
};
exit(main());
