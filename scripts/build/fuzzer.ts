// Builds a libFuzzer target with ASan and UBSan. Clang comes from Debian, since gcc has no libFuzzer.

import { debian } from "./debian.ts";
import { quickjsSource, STRICT } from "./quickjs.ts";
import { run } from "./tools.ts";

const LLVM = ["clang-14", "libclang-cpp14", "libllvm14", "libclang-common-14-dev"];

export function buildFuzzer(source: string, output: string): void {
  const root = debian({
    name: "clang-14",
    packages: [
      ...[...LLVM, "libclang-rt-14-dev"].map((name) => `${name}=1:14.0.6-*`),
      // What clang itself loads and a small system lacks, then the C++ library for libFuzzer.
      ...["libz3-4=4.8.12-*", "libedit2=3.1-*", "libbsd0=0.11.7-*", "libxml2=2.9.14*"],
      ...["libicu72=72.1-*", "libstdc++-12-dev=12.2.*"],
    ],
  });
  const triple = `${Deno.build.arch}-linux-gnu`;
  run([
    `${root}/usr/lib/llvm-14/bin/clang`,
    ...[...STRICT, "-O1", "-g", "-isystem", quickjsSource()],
    ...["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"],
    // At a random address, this ASan now and then crashes on a kernel that randomizes 32 bits.
    "-no-pie",
    ...[`-L${root}/usr/lib/gcc/${triple}/12`, "-static-libstdc++", source, "-o", output],
  ], { env: { ...process.env, LD_LIBRARY_PATH: `${root}/usr/lib/${triple}` } });
}
