/* The memory of a centre's candidates. */
#include "candidates.h"

bool mwm_candidates_reset(mwm_candidates *block, size_t count) {
    block->count = 0;
    if (count + MWM_OVERRUN <= block->capacity) return true;
    size_t capacity = (count + count / 4) / MWM_OVERRUN * MWM_OVERRUN + (size_t)2 * MWM_OVERRUN;
    size_t size = 5 * sizeof(double) + sizeof(uint32_t);
    block->capacity = 0;
    block->x = mwm_reserve(&block->memory, capacity, size);
    if (!block->x) return false;
    block->y = block->x + capacity;
    block->z = block->y + capacity;
    block->square = block->z + capacity;
    block->slot = (int64_t *)(block->square + capacity);
    block->point = (uint32_t *)(block->slot + capacity);
    block->capacity = capacity;
    return true;
}
