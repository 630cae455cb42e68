import assert from "node:assert/strict";
import { openTelemetryAgent, springBootJar } from "../../scripts/build/apps.ts";
import { SPRING_MESSAGES, testInEachForm } from "./http.ts";

// The console exporter prints each span, which shows that the agent works, and sends nothing.
testInEachForm("Spring Boot with OpenTelemetry's agent", {
  command: ["java", "-XX:TieredStopAtLevel=1", "-jar", springBootJar(3)],
  env: {
    JAVA_TOOL_OPTIONS: `-javaagent:${openTelemetryAgent()}`,
    OTEL_TRACES_EXPORTER: "console",
    OTEL_METRICS_EXPORTER: "none",
    OTEL_LOGS_EXPORTER: "none",
  },
  ...SPRING_MESSAGES,
  check: (init) => assert.match(init.output, /'GET \/orders' : \w+ \w+ SERVER/),
});
