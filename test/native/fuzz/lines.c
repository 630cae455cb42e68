/* Fuzzes the loops over lines, and compares each with a plain way to the same result. */

#define _GNU_SOURCE
#include "../../../src/native/lines.c"

#include "input.h"

static void check_framing(Input text, Input before, Input after, int continuing) {
  long lines = count_byte(text.bytes, text.length, '\n');
  uint8_t *out = malloc(text.length + (lines + 1) * (before.length + after.length));
  long length = frame_lines(out, text.bytes, text.length, before.bytes, before.length, after.bytes,
                            after.length, continuing);
  const uint8_t *next = out;
  for (long at = 0; at < text.length; at++) {
    if (at == 0 ? !continuing : text.bytes[at - 1] == '\n') {
      assert(memcmp(next, before.bytes, before.length) == 0);
      next += before.length;
    }
    if (text.bytes[at] == '\n') {
      assert(memcmp(next, after.bytes, after.length) == 0);
      next += after.length;
    }
    assert(*next++ == text.bytes[at]);
  }
  assert(next == out + length);
  free(out);
}

/* The automaton of a literal must find what a search finds. */
static void check_search(Input text, long start, Input needle) {
  const uint8_t *found =
      memmem(text.bytes + start, text.length - start, needle.bytes, needle.length);
  assert(find_bytes(text.bytes, start, text.length, needle.bytes, needle.length) ==
         (found ? found - text.bytes : -1));
  if (needle.length == 0) return;
  long words = needle.length / 32 + 1;
  uint32_t *state = calloc(words, 4);
  uint32_t *steps = calloc(256 * words, 4);
  uint32_t *loops = calloc(256 * words, 4);
  for (long i = 0; i < needle.length; i++) steps[needle.bytes[i] * words + i / 32] |= 1u << i % 32;
  assert(run_automaton(state, words, steps, loops, needle.length - 1, text.bytes, start,
                       text.length) == (found != NULL));
  free(state);
  free(steps);
  free(loops);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Input text = {data, size};
  uint8_t start = take_byte(&text);
  Input before = take_copy(&text, take_byte(&text) % 70);
  Input after = take_copy(&text, take_byte(&text) % 20);
  assert(count_lines(text.bytes, text.length) == count_byte(text.bytes, text.length, '\n'));
  long valid = valid_utf8_length(text.bytes, text.length);
  assert(valid == text.length || text.bytes[valid] >= 0x80);
  assert(valid_utf8_length(text.bytes, valid) == valid);
  check_framing(text, before, after, start & 1);
  check_search(text, start % (text.length + 1), before);
  free((void *)before.bytes);
  free((void *)after.bytes);
  return 0;
}
