/* Fuzzes the JSON loops. Whatever goes in, each line that comes out must be a JSON object. */

#include "../../../src/native/json.c"

#include "input.h"

static const uint8_t HEAD[] = "{\"message\":\"", TAIL[] = "\"}\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Input text = {data, size};
  int continuing = take_byte(&text) == 0;
  long lines = count_byte(text.bytes, text.length, '\n');
  long head = sizeof HEAD - 1, tail = sizeof TAIL - 1;

  uint8_t *escaped = malloc(6 * text.length);
  long length = escape_json(escaped, text.bytes, text.length);
  for (long at = 0; at < length; at++) assert(escaped[at] >= ' ');
  free(escaped);

  uint8_t *out = malloc(6 * text.length + lines * (head + tail));
  length = json_lines(out, text.bytes, text.length, HEAD, head, TAIL, tail, continuing);
  assert(count_byte(out, length, '\n') == lines);
  for (At line = out, end; line < out + length; line = end + 1) {
    end = memchr(line, '\n', out + length - line);
    uint8_t *closers = malloc(end - line);
    assert(is_object(line, end, closers));
    free(closers);
  }
  free(out);
  return 0;
}
