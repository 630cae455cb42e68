import assert from "node:assert/strict";
import { springBootJar } from "../../scripts/build/apps.ts";
import { SPRING_MESSAGES, testInEachForm } from "./http.ts";

for (const major of [3, 4]) {
  testInEachForm(`Spring Boot ${major}`, {
    command: ["java", "-jar", springBootJar(major)],
    ...SPRING_MESSAGES,
    check: (init) => assert.equal(init.count(RegExp(`:: Spring Boot :: +\\(v${major}\\.`)), 2),
  });
}
