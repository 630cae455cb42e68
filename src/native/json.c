/* Lines as JSON records. src/os/engine/loops.ts describes the result, and has the twin. */

#include <stdbool.h>

#include "blocks.h"

typedef const uint8_t *At;

static bool is_plain(uint8_t byte) {
  return byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\';
}

/* The first byte that a JSON string cannot simply hold as ASCII. */
static At skip_plain(At at, At end) {
  for (; end - at >= BLOCK; at += BLOCK) {
    Block block = block_at(at);
    int plain =
        first_yes((Block)((block < ' ') | (block >= 0x7f) | (block == '"') | (block == '\\')));
    if (plain < BLOCK) return at + plain;
  }
  while (at < end && is_plain(*at)) at++;
  return at;
}

static bool is_one_of(At at, At end, const char *choices) {
  for (; at < end && *choices; choices++) {
    if (*at == *choices) return true;
  }
  return false;
}

static bool is_space(uint8_t byte) {
  return byte == ' ' || byte == '\t' || byte == '\r';
}

static At skip_space(At at, At end) {
  while (at < end && is_space(*at)) at++;
  return at;
}

/* Each skip_ function below returns the end of what it names, or NULL if that is not at `at`. */
static At skip_string(At at, At end) {
  if (!is_one_of(at++, end, "\"")) return NULL;
  while ((at = skip_plain(at, end)) < end) {
    if (*at == '"') return at + 1;
    if (*at != '\\') {
      int length = *at < ' ' ? 0 : sequence_length(at, end);
      if (length == 0) return NULL;
      at += length;
    } else if (is_one_of(at + 1, end, "u")) {
      for (int i = 2; i < 6; i++) {
        if (end - at < 6 || !is_one_of(at + i, end, "0123456789abcdefABCDEF")) return NULL;
      }
      at += 6;
    } else if (is_one_of(at + 1, end, "\"\\/bfnrt")) {
      at += 2;
    } else {
      return NULL;
    }
  }
  return NULL;
}

static At skip_digits(At at, At end) {
  At start = at;
  while (at < end && *at >= '0' && *at <= '9') at++;
  return at > start ? at : NULL;
}

static At skip_scalar(At at, At end) {
  if (*at == '"') return skip_string(at, end);
  if (*at == 't' || *at == 'f' || *at == 'n') {
    const char *word = *at == 't' ? "true" : *at == 'f' ? "false" : "null";
    long length = strlen(word);
    return end - at >= length && memcmp(at, word, length) == 0 ? at + length : NULL;
  }
  at += *at == '-';
  at = is_one_of(at, end, "0") ? at + 1 : skip_digits(at, end);
  if (at && is_one_of(at, end, ".")) at = skip_digits(at + 1, end);
  if (at && is_one_of(at, end, "eE")) at = skip_digits(at + 1 + is_one_of(at + 1, end, "+-"), end);
  return at;
}

/* `closers` is scratch room, as long as the text, for the brackets that are still to come. */
static bool is_object(At at, At end, uint8_t *closers) {
  while (at < end && *at == ' ') at++;
  while (at < end && is_space(end[-1])) end--;
  if (at == end || *at != '{' || end[-1] != '}') return false;
  for (long depth = 0;;) {
    if (depth > 0 && closers[depth - 1] == '}') {
      at = skip_string(at, end);
      if (!at || !is_one_of(at = skip_space(at, end), end, ":")) return false;
      at = skip_space(at + 1, end);
    }
    if (at == end) return false;
    if (*at == '{' || *at == '[') {
      closers[depth++] = *at == '{' ? '}' : ']';
      at = skip_space(at + 1, end);
      if (at < end && *at != closers[depth - 1]) continue;
    } else if (!(at = skip_scalar(at, end))) {
      return false;
    }
    while ((at = skip_space(at, end)) < end && *at == closers[depth - 1]) {
      at++;
      if (--depth == 0) return at == end;
    }
    if (!is_one_of(at, end, ",")) return false;
    at = skip_space(at + 1, end);
  }
}

static uint8_t *put_escape(uint8_t *to, uint8_t byte) {
  static const char letters[128] = {
      ['"'] = '"',  ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f',
      ['\n'] = 'n', ['\r'] = 'r',  ['\t'] = 't',
  };
  static const char hex[] = "0123456789abcdef";
  if (byte >= 0x80) return put(to, (At) "\\ufffd", 6);
  if (letters[byte]) return put(to, (uint8_t[]){'\\', letters[byte]}, 2);
  return put(to, (uint8_t[]){'\\', 'u', '0', '0', hex[byte >> 4], hex[byte & 15]}, 6);
}

long escape_json(uint8_t *out, At at, long length) {
  uint8_t *to = out;
  for (At end = at + length; at < end;) {
    At special = skip_plain(at, end);
    to = put(to, at, special - at);
    at = special;
    if (at == end) break;
    int whole = *at >= 0x80 ? sequence_length(at, end) : 0;
    to = whole ? put(to, at, whole) : put_escape(to, *at);
    at += whole ? whole : 1;
  }
  return to - out;
}

long json_lines(uint8_t *out, At at, long length, At head, long head_length, At tail,
                long tail_length, long continuing) {
  uint8_t *to = out;
  At end = at + length;
  for (At line_end; at < end && (line_end = memchr(at, '\n', end - at)); at = line_end + 1) {
    if (!continuing && is_object(at, line_end, to)) {
      to = put(to, at, line_end + 1 - at);
    } else {
      to = put(to, head, head_length);
      to += escape_json(to, at, line_end - at - (line_end > at && line_end[-1] == '\r'));
      to = put(to, tail, tail_length);
    }
    continuing = 0;
  }
  return to - out;
}
