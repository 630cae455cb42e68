import assert from "node:assert/strict";
import { openTelemetryAgent, springBootJar } from "../../scripts/build/apps.ts";
import { testInEachForm } from "./http.ts";

const MESSAGES = { started: "Started Application", draining: "Commencing graceful shutdown" };

for (const major of [3, 4]) {
  testInEachForm(`Spring Boot ${major}`, {
    command: ["java", "-jar", springBootJar(major)],
    ...MESSAGES,
    check: (init) => assert.equal(init.count(RegExp(`:: Spring Boot :: +\\(v${major}\\.`)), 2),
  });
}

// The console exporter prints each span, which shows that the agent works, and sends nothing.
testInEachForm("Spring Boot with OpenTelemetry's agent", {
  command: ["java", "-XX:TieredStopAtLevel=1", "-jar", springBootJar(3)],
  env: {
    JAVA_TOOL_OPTIONS: `-javaagent:${openTelemetryAgent()}`,
    OTEL_TRACES_EXPORTER: "console",
    OTEL_METRICS_EXPORTER: "none",
    OTEL_LOGS_EXPORTER: "none",
  },
  ...MESSAGES,
  check: (init) => assert.match(init.output, /'GET \/orders' : \w+ \w+ SERVER/),
});
