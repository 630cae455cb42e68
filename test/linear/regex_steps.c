/* Runs a pattern on the binary's own regex engine, and counts its jumps and backtracks. */

#include <stdlib.h>
#include <string.h>

#include "libregexp.h"

static long steps, budget;

/* The test builds the engine so that it asks this at every step. */
int lre_check_timeout(void *unused) {
  (void)unused;
  return ++steps > budget;
}

bool lre_check_stack_overflow(void *unused, size_t size) {
  (void)unused;
  (void)size;
  return false;
}

void *lre_realloc(void *unused, void *block, size_t size) {
  (void)unused;
  if (size > 0) return realloc(block, size);
  free(block);
  return NULL;
}

/* Returns NULL for a pattern that is not valid. */
uint8_t *compile_pattern(const char *source, int flags) {
  int length;
  char error[64];
  return lre_compile(&length, error, sizeof error, source, strlen(source), flags, NULL);
}

/* A global pattern is run until it has found every match. Gives up after `most` steps. */
int count_steps(const uint8_t *pattern, const uint8_t *utf16, int length, int most) {
  uint8_t **found = calloc(lre_get_alloc_count(pattern), sizeof *found);
  steps = 0;
  budget = most;
  for (int at = 0; at <= length && lre_exec(found, pattern, utf16, at, length, 1, NULL) == 1;) {
    if (!(lre_get_flags(pattern) & LRE_FLAG_GLOBAL)) break;
    at = (found[1] - utf16) / 2 + (found[1] == found[0]);
  }
  free(found);
  return steps;
}
