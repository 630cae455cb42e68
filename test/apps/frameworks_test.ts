// Neither framework waits for requests in flight unless it is told to.

import { micronautJar, quarkusJar } from "../../scripts/build/apps.ts";
import { testInEachForm } from "./http.ts";

testInEachForm("Quarkus", {
  command: ["java", "-Dquarkus.shutdown.timeout=60", "-jar", quarkusJar()],
  started: "Listening on: ",
  draining: "Waiting for HTTP requests to complete",
});

testInEachForm("Micronaut", {
  command: ["java", "-Dmicronaut.lifecycle.graceful-shutdown.enabled=true", "-jar", micronautJar()],
  started: "Startup completed",
  draining: "Embedded Application shutting down",
});
