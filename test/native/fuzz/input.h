/* What the fuzz targets share. An input is a few bytes of settings, and then the text. */

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const uint8_t *bytes;
  long length;
} Input;

/* Takes one byte off the front; 0 once there is none. */
static inline uint8_t take_byte(Input *input) {
  if (input->length == 0) return 0;
  input->length--;
  return *input->bytes++;
}

/* Takes up to `most` bytes, into a block of exactly their size, so that ASan sees any overrun. */
static inline Input take_copy(Input *input, long most) {
  long length = most < input->length ? most : input->length;
  Input copy = {memcpy(malloc(length), input->bytes, length), length};
  input->bytes += length;
  input->length -= length;
  return copy;
}

static inline long count_byte(const uint8_t *bytes, long length, uint8_t wanted) {
  long count = 0;
  for (long at = 0; at < length; at++) count += bytes[at] == wanted;
  return count;
}
