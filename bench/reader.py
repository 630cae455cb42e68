"""Prints how many lines came in, as `wc -l` does, but reads as a script that watches a log would."""

import os

lines = 0
rest = b""
while chunk := os.read(0, 1 << 20):
    text = rest + chunk
    lines += text.count(b"\n")
    rest = text[text.rfind(b"\n") + 1:]
print(lines)
