import type { JvmMetrics } from "./metrics.ts";

/** What the init can ask of a running JVM, whatever the way in. No call waits. */
export interface JvmAccess {
  /** The answer is the life cycle's event "pong". */
  ping(): void;
  /** Has it collect its garbage. */
  collect(): void;
  /** Answers undefined if they cannot be had, and never if the JVM hangs. */
  requestMetrics(callback: (metrics: JvmMetrics | undefined) => void): void;
}
