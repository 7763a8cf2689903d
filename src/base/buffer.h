/* Scratch memory that only ever grows. */
#ifndef MWM_BUFFER_H
#define MWM_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MWM_ALIGNMENT = 64 };

typedef struct {
    void *data;
    size_t bytes;
} mwm_buffer;

/* Aligned room for count items, or NULL. The old contents may be lost. */
void *mwm_reserve(mwm_buffer *buffer, size_t count, size_t size);
/* The same, keeping the contents, also on failure. */
void *mwm_extend(mwm_buffer *buffer, size_t count, size_t size);
void mwm_release(mwm_buffer *buffer);

/* As malloc, for what grows with the atoms. It asks the system for large pages, if that has them:
 * taking small ones costs more than the CSP. */
void *mwm_allocate(size_t bytes);

/* Lists the places from begin to end whose bytes are not 0, and returns how many. It is quick where
 * those are few. */
size_t mwm_list_set(const uint8_t *bytes, size_t begin, size_t end, uint32_t *places);

/* The first of those places, or end. */
static inline size_t mwm_next_set(const uint8_t *bytes, size_t begin, size_t end) {
    for (uint64_t eight = 0; begin + sizeof eight <= end; begin += sizeof eight) {
        __builtin_memcpy(&eight, bytes + begin, sizeof eight);
        if (eight) break;
    }
    while (begin < end && !bytes[begin]) begin++;
    return begin;
}

/* Spreads each bit of a number over all the others. */
static inline uint64_t mwm_mixed(uint64_t bits) {
    for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 29) * 0x9e3779b97f4a7c15U;
    return bits ^ bits >> 32;
}

#define MWM_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
