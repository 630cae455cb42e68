import assert from "node:assert/strict";
import { run } from "../../../scripts/build/tools.ts";
import { launcher, testOnce } from "../../support/box.ts";
import { load } from "../../support/config.ts";

testOnce("WrapperJarApp's jar joins the classpath only if it cannot start otherwise", (box) => {
  const command = (mainClass, entry) => {
    const manifest = box.write("manifest", `Main-Class: ${mainClass}\nAdd-Opens: a/b  c/d\n`);
    run(["jar", "cfm", box.path("app.jar"), manifest]);
    const conf = `wrapper.app.parameter.1=app.jar\nwrapper.java.classpath.1=${entry}`;
    const overrides = [`wrapper.java.mainclass=${launcher("Jar")}`];
    const { classpath, options } = load(box, conf, { overrides });
    return [...classpath, ...options.filter((option) => option.startsWith("--add-"))];
  };
  const quarkus = "io.quarkus.bootstrap.runner.QuarkusEntryPoint";
  const opens = ["--add-opens=a/b=ALL-UNNAMED", "--add-opens=c/d=ALL-UNNAMED"];
  assert.deepEqual(command(quarkus, "lib"), ["lib", "app.jar", ...opens]);
  assert.deepEqual(command(quarkus, "./app.jar"), ["./app.jar"]);
  assert.deepEqual(command("org.springframework.boot.loader.JarLauncher", "lib"), ["lib"]);
});
