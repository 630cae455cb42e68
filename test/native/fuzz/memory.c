/* Fuzzes the allocator. Clang 14 does not define __SANITIZE_ADDRESS__, so the pool is in use. */

#include "../../../src/native/memory.c"

#include "input.h"

static_assert(MAX_STEPS > 0, "the pool is what is tested");

#define PLACES 128

/* Blocks that overlap would spoil each other's mark. */
static void check_filled(const uint8_t *block, size_t size, uint8_t mark) {
  assert(size == 0 || (block[0] == mark && memcmp(block, block + 1, size - 1) == 0));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  uint8_t *blocks[PLACES] = {0};
  size_t sizes[PLACES] = {0};
  for (Input steps = {data, size}; steps.length > 0;) {
    uint8_t choice = take_byte(&steps), place = choice / 2;
    size_t wanted = 1 + take_byte(&steps);
    wanted += 160 * take_byte(&steps);
    check_filled(blocks[place], sizes[place], place);
    if (choice % 2) {
      blocks[place] = reallocate(NULL, blocks[place], wanted);
      check_filled(blocks[place], wanted < sizes[place] ? wanted : sizes[place], place);
    } else {
      release(NULL, blocks[place]);
      blocks[place] = allocate_zeroed(NULL, wanted, 1);
      check_filled(blocks[place], wanted, 0);
    }
    assert(size_of(blocks[place]) >= wanted && (uintptr_t)blocks[place] % 16 == 0);
    memset(blocks[place], place, sizes[place] = wanted);
  }
  for (int place = 0; place < PLACES; place++) {
    check_filled(blocks[place], sizes[place], place);
    release(NULL, blocks[place]);
  }
  /* Each input starts with an empty pool, so that a failure can be repeated from that input. */
  pool_used = 0;
  memset(free_slots, 0, sizeof free_slots);
  return 0;
}
