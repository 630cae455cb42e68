import assert from "node:assert/strict";
import * as fc from "fast-check";
import { INITIAL_STATE, transition } from "../../../src/lifecycle/machine.ts";

const POLICY = {
  child: "bridge",
  startupDelay: 0,
  startupTimeout: 30,
  shutdownTimeout: 30,
  exitTimeout: 15,
  dumpBeforeKill: undefined,
  killDelay: 0,
  terminateTimeout: 10,
  errorCode: 1,
  stopDelay: 0,
  stopDeadline: 0,
  restartDelay: 5,
  backoffFactor: 1,
  backoffLimit: 300,
  maxFailures: 5,
  successTime: 300,
  restarts: "all",
  onExit: new Map([["default", "SHUTDOWN"]]),
  pausable: true,
  pauseStopsChild: true,
  pauseOnStartup: false,
  pingInterval: 5,
  pingTimeout: 30,
  pingTimeoutLevel: "ERROR",
  pingAlert: 7.5,
  pingAlertLevel: "STATUS",
  observed: false,
  onPingTimeout: [{ type: "restart" }],
  onDeadlock: [{ type: "restart" }],
  // Not the life cycle's own: the events on which a part takes a hold.
  blocks: () => false,
};

/** Plays the supervisor's part: keeps the timers, and tracks what is really running. */
class World {
  state = INITIAL_STATE;
  timers = new Map();
  effects = [];
  clock = 0;
  alive = false;
  killed = false;
  sweeping = false;
  holds = 0;
  launches = 0;
  exitCode = undefined;
  spawnFails = false;
  outlivesKill = false;
  /** The kernel refuses every signal. */
  unreachable = false;
  /** The event at which a part takes a hold. */
  holdsOn = undefined;

  constructor(policy = {}) {
    this.policy = { ...POLICY, ...policy };
    this.send({ type: "begin" });
  }

  send(event) {
    const { state, effects } = transition(this.state, event, this.policy);
    this.state = state;
    this.effects.push(...effects);
    effects.flatMap((effect) => this.#apply(effect) ?? []).forEach((next) => this.send(next));
    return this;
  }

  #apply(effect) {
    if (effect.type === "launch") {
      assert.ok(!this.alive && !this.sweeping, "a second JVM was launched");
      assert.equal(this.exitCode, undefined);
      if (this.spawnFails) return { type: "launch_failed", message: "no", code: 1, passing: true };
      this.alive = true;
      this.killed = false;
      this.launches++;
      return { type: "spawned" };
    }
    if (effect.type === "prepare") return { type: "prepared" };
    if (effect.type === "fire" && effect.awaitsRelease) {
      if (effect.event !== this.holdsOn && !this.policy.blocks(effect.event)) {
        return { type: "release" };
      }
      this.holds++;
      return [{ type: "hold" }, { type: "release" }];
    }
    if (/^(kill|signal_stop)$/.test(effect.type) && this.unreachable) {
      return { type: "unreachable" };
    }
    if (effect.type === "kill") this.killed = true;
    if (effect.type === "sweep") this.sweeping = true;
    if (effect.type === "clear_timer") this.timers.delete(effect.timer);
    if (effect.type === "set_timer") {
      const floor = effect.extend ? this.timers.get(effect.timer) ?? 0 : 0;
      this.timers.set(effect.timer, Math.max(floor, this.clock + effect.seconds));
    }
    if (effect.type === "exit") {
      const gaveUp = this.outlivesKill || this.unreachable;
      assert.ok(!this.alive || gaveUp && effect.code !== 0, "it exited over a living JVM");
      assert.equal(this.exitCode, undefined, "it exited twice");
      this.exitCode = effect.code;
    }
  }

  ask(action, origin = "command") {
    return this.send({ type: "request", action, origin, cause: "Cause." });
  }

  running() {
    return this.send({ type: "connected" }).send({ type: "started" });
  }

  end(code, signal) {
    this.alive = false;
    return this.send({ type: "ended", code, signal });
  }

  sweep() {
    this.sweeping = false;
    return this.send({ type: "swept" });
  }

  release() {
    this.holds--;
    return this.send({ type: "release" });
  }

  /** Moves on to the next timer, unless KILL has been sent: that takes no time. */
  tick() {
    if (this.alive && this.killed && !this.outlivesKill) return this.end(137, 9);
    const [timer, due] = [...this.timers].sort((a, b) => a[1] - b[1])[0];
    this.timers.delete(timer);
    this.clock = due;
    return this.send({ type: "timeout", timer });
  }

  tickUntil(isDone) {
    while (!isDone(this)) this.tick();
    return this;
  }
}

const TERM = { type: "shutdown", signal: 15, drain: true };
const isKilled = (world) => world.killed;

Deno.test("a watched command's stop is cut short only for a JVM that is sick or silent", () => {
  const stopped = (action, origin, answers) => {
    const world = new World({ child: "command", watched: true, shutdownTimeout: 0 });
    world.ask(action, origin);
    while (!world.killed && world.timers.size > 0 && world.clock < 600) {
      world.tick();
      if (answers) world.send({ type: "pong" });
    }
    return world.killed ? world.clock : "never";
  };
  const RESTART = { type: "restart" };
  assert.equal(stopped(RESTART, "command", true), "never");
  assert.equal(stopped(RESTART, "command", false), 35);
  assert.equal(stopped(RESTART, "probe", true), 30);
  assert.equal(stopped(TERM, "signal", false), "never");
});

Deno.test("the two phases of a stop each have their own time", () => {
  const first = new World().running().ask(TERM).tickUntil(isKilled);
  assert.equal(first.clock, 30);
  const second = new World().running().ask(TERM).send({ type: "stopped", code: 0 });
  assert.equal(second.tickUntil(isKilled).clock, 15);
  assert.equal(second.tick().sweep().exitCode, 1);
});

Deno.test("any end of a JVM that was stopped before it connected is clean", () => {
  for (const [code, signal] of [[1], [134, 6], [143]]) {
    assert.equal(new World().ask(TERM).end(code, signal).sweep().exitCode, 0);
  }
  // These never connect, so their code is the application's own.
  assert.equal(new World({ child: "plain" }).ask(TERM).end(1).sweep().exitCode, 1);
  assert.equal(new World().send({ type: "unbridged" }).ask(TERM).end(1).sweep().exitCode, 1);
});

Deno.test("signalStopping extends a stop, never shortens it, and keeps no limit as none", () => {
  const killedAt = (seconds) =>
    new World().running().ask(TERM).send({ type: "stop_pending", seconds }).tickUntil(isKilled)
      .clock;
  assert.deepEqual([killedAt(100), killedAt(1)], [100, 30]);
  const unlimited = new World({ shutdownTimeout: 0 }).running().ask(TERM);
  assert.ok(!unlimited.send({ type: "stop_pending", seconds: 1 }).timers.has("phase"));
});

Deno.test("the longer suspension wins, and the timeouts then start afresh", () => {
  const world = new World().running();
  world.ask({ type: "suspend_timeouts", seconds: 100 }).ask({
    type: "suspend_timeouts",
    seconds: 10,
  });
  assert.equal(world.tickUntil(isKilled).clock, 130);
});

Deno.test("the first non-zero code asked for outranks the JVM's", () => {
  const world = new World().running().ask(TERM);
  world.ask({ type: "shutdown", code: 7 }).ask({ type: "shutdown", code: 8 });
  assert.equal(world.send({ type: "stopped", code: 0 }).end(3).sweep().exitCode, 7);
});

Deno.test("143 is a clean stop only when our own TERM caused it", () => {
  assert.equal(new World({ child: "unknown" }).ask(TERM).end(143).sweep().exitCode, 0);
  assert.equal(new World({ child: "unknown" }).end(143).sweep().exitCode, 143);
  assert.equal(new World({ child: "command" }).ask(TERM).end(143, 15).sweep().exitCode, 143);
});

Deno.test("130 is a clean stop after Ctrl-C, whether a TERM came before it or after", () => {
  const INT = { type: "shutdown", signal: 2 };
  const exitAfter = (...requests) =>
    requests.reduce((world, request) => world.ask(request), new World({ child: "unknown" }))
      .end(130).sweep().exitCode;
  assert.deepEqual([exitAfter(INT, TERM), exitAfter(TERM, INT), exitAfter(TERM)], [0, 0, 130]);
});

Deno.test("a shutdown outranks a restart that is under way", () => {
  const world = new World().running().ask({ type: "restart" }).ask(TERM);
  assert.equal(world.send({ type: "stopped", code: 0 }).end(0).sweep().exitCode, 0);
  assert.equal(world.launches, 1);
});

Deno.test("the back-off grows to its cap, and a long run resets it", () => {
  const world = new World({ restartDelay: 1, backoffFactor: 2, backoffLimit: 5, maxFailures: 99 });
  const delay = () => world.end(1).sweep().timers.get("delay") - world.clock;
  const delays = [1, 2, 3, 4, 5].map(() => [delay(), world.tick()][0]);
  assert.deepEqual(delays, [1, 2, 4, 5, 5]);
  world.send({ type: "timeout", timer: "success" });
  assert.equal(delay(), 1);
});

Deno.test("a drain delays the stop, a second TERM does not shorten it, and STOP does", () => {
  const world = new World({ stopDelay: 2.5 }).running().ask(TERM).ask(TERM);
  assert.equal(world.tickUntil((w) => w.state.phase === "stopping").clock, 2.5);
  const cut = new World({ stopDelay: 2.5 }).running().ask(TERM).ask({ type: "shutdown", code: 0 });
  assert.equal(cut.state.phase, "stopping");
});

Deno.test("the deadline covers the drain and outranks a blocking command", () => {
  const world = new World({
    stopDelay: 5,
    stopDeadline: 8,
    observed: true,
    blocks: (e) => e === "jvm_stop",
  });
  assert.equal(world.running().ask(TERM).tickUntil(isKilled).clock, 8);
});

Deno.test("a TERM that follows the JVM's own exit still starts the deadline", () => {
  const world = new World({ stopDeadline: 8 }).running().send({ type: "stopped", code: 0 }).end(0);
  assert.equal(world.ask(TERM).timers.get("deadline"), 8);
});

Deno.test("a failed launch is never retried within the same turn", () => {
  const world = new World({ restartDelay: 0, maxFailures: 99 });
  world.spawnFails = true;
  assert.equal(world.end(1).sweep().state.failures, 2);
});

Deno.test("a JVM that outlives KILL ends the init, and no other is launched", () => {
  const world = new World().running().tickUntil(isKilled);
  world.outlivesKill = true;
  world.tickUntil((w) => w.sweeping).sweep();
  assert.deepEqual([world.exitCode, world.launches, world.clock], [1, 1, 45]);
});

Deno.test("jvm_terminate.timeout bounds that wait, and the deadline cuts it short", () => {
  const endsAt = (policy) => {
    const world = new World({ shutdownTimeout: 1, ...policy }).running().ask(TERM);
    world.outlivesKill = true;
    return world.tickUntil((w) => w.sweeping).clock;
  };
  assert.equal(endsAt({ terminateTimeout: 100 }), 101);
  assert.equal(endsAt({ terminateTimeout: 0, stopDeadline: 20 }), 22);
});

Deno.test("the kill delay follows the dump and a blocking command, but not the deadline", () => {
  const policy = {
    killDelay: 4,
    dumpBeforeKill: 5,
    observed: true,
    blocks: (event) => event === "jvm_kill",
  };
  const world = new World(policy).running().ask(TERM).tickUntil((w) => w.clock === 35);
  assert.equal(world.release().tickUntil(isKilled).clock, 39);
  const late = new World({ killDelay: 100, stopDeadline: 40 }).running().ask(TERM);
  assert.equal(late.tickUntil(isKilled).clock, 40);
});

Deno.test("a part can hold what its event announces", () => {
  const world = new World({ observed: true }).running();
  world.holdsOn = "jvm_kill";
  world.ask(TERM).tickUntil((w) => w.state.phase === "condemned");
  assert.deepEqual([world.killed, world.release().killed], [false, true]);
});

Deno.test("a stop whose connection is lost goes on by signal", () => {
  const signals = (world) => world.effects.filter(({ type }) => type === "signal_stop").length;
  const stopping = () => new World().running().ask(TERM);
  assert.equal(signals(stopping().send({ type: "disconnected" })), 1);
  const heard = stopping().send({ type: "stop_requested", code: 0 });
  assert.equal(signals(heard.send({ type: "disconnected" })), 0);
});

Deno.test("only a ping that passes the threshold is reported", () => {
  const reports = (world) => world.effects.filter(({ text }) => text?.startsWith("Pinging"));
  const world = new World().running().tick().send({ type: "pong", seconds: 1 });
  assert.deepEqual([reports(world), world.timers.has("slow_ping")], [[], false]);
  world.tickUntil((w) => w.state.child.slow);
  assert.equal(world.clock, 17.5);
  world.send({ type: "pong", seconds: 8.2 }).send({ type: "pong", seconds: 8.2 });
  assert.deepEqual(reports(world).map(({ text }) => text), [
    "Pinging the JVM took 8 seconds to respond.",
  ]);
});

const some = (...values) => fc.constantFrom(...values);
const policies = fc.record({
  child: some("bridge", "unknown", "plain", "command"),
  watched: fc.boolean(),
  startupDelay: some(0, 1),
  restartDelay: some(0, 5),
  stopDelay: some(0, 3),
  stopDeadline: some(0, 20),
  dumpBeforeKill: some(undefined, 0, 5),
  killDelay: some(0, 2),
  observed: fc.boolean(),
  restarts: some("all", "all", "requested", "none"),
  maxFailures: some(1, 3, 99),
  onExit: some("SHUTDOWN", "RESTART", "PAUSE").map((rule) => new Map([["default", rule]])),
  pauseStopsChild: fc.boolean(),
  pauseOnStartup: some(false, false, true),
  onPingTimeout: some("restart", "shutdown", "dump", "pause").map((type) => [{ type }]),
  blocks: some(() => false, () => true, (event) => event.length % 2 === 0),
});

const message = (type) => (world) => world.alive && world.send({ type, code: 3, seconds: 9 });
const MOVES = {
  ...Object.fromEntries(
    [
      "connected",
      "started",
      "pong",
      "disconnected",
      "deadlock",
      "start_pending",
      "stop_pending",
      "stop_requested",
      "stopped",
    ]
      .map((type) => [type, message(type)]),
  ),
  ...Object.fromEntries(
    ["restart", "pause", "resume", "dump", "resume_timeouts", "suspend_timeouts", "user"]
      .map((type) => [type, (world) => world.ask({ type, seconds: 7, number: 1 })]),
  ),
  exits: (world) => world.alive && world.end(0),
  crashes: (world) => world.alive && world.end(139, 11),
  sweep: (world) => world.sweeping && world.sweep(),
  release: (world) => world.holds > 0 && world.release(),
  tick: (world) => world.timers.size > 0 && world.tick(),
  unreachable: (world) => world.unreachable = true,
  outlivesKill: (world) => world.outlivesKill = true,
  holdOnKill: (world) => world.holdsOn = "jvm_kill",
  spawnFails: (world) => world.spawnFails = !world.spawnFails,
};
const moves = fc.array(some(...Object.keys(MOVES), "tick", "tick", "sweep", "release"), {
  maxLength: 40,
  size: "max",
});
const stops = some(TERM, { type: "shutdown", code: 7 }, { type: "force_shutdown" });

Deno.test("in any order of events there is one JVM at most, and a stop ends in an exit", () => {
  const property = fc.property(policies, moves, stops, moves, (policy, before, stop, after) => {
    const world = new World(policy);
    for (const move of before) MOVES[move](world);
    const { launches } = world.ask(stop);
    for (const move of after) MOVES[move](world);
    // From here on the JVM is deaf, and only time passes.
    for (let steps = 0; world.exitCode === undefined; steps++) {
      assert.ok(steps < 200, "the stop does not end");
      if (world.holds > 0) world.release();
      else if (world.sweeping) world.sweep();
      else world.tick();
    }
    assert.equal(world.launches, launches, "a JVM was launched after the stop");
  });
  return fc.assert(property, { seed: 2026, numRuns: 5000 });
});
