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

/* An array that grows at its end. Zero is empty. */
typedef struct {
    mwm_buffer memory;
    size_t count;
} mwm_array;

/* The place for one more item, or NULL. Earlier ones may move. */
static inline void *mwm_append(mwm_array *array, size_t size) {
    const size_t used = array->count * size;
    if (used + size > array->memory.bytes && !mwm_extend(&array->memory, array->count + 1, size))
        return NULL;
    array->count++;
    return (char *)array->memory.data + used;
}

/* Appends a copy of count items. False if memory ran out. */
bool mwm_append_all(mwm_array *array, const void *items, size_t count, size_t size);

/* Appends the items of some parts, and clears those. False if memory ran out. */
bool mwm_join_arrays(mwm_array *array, mwm_array *parts, size_t count, size_t size);

static inline bool mwm_push(mwm_array *array, const void *item, size_t size) {
    void *place = mwm_append(array, size);
    if (place) __builtin_memcpy(place, item, size);
    return place != NULL;
}

/* Leaves the array empty, and hands its memory to the caller, who frees it. */
void *mwm_take(mwm_array *array);
void mwm_clear(mwm_array *array);
/* As qsort, which must not be given an empty array's NULL. */
void mwm_sort(mwm_array *array, size_t size, int (*compare)(const void *, const void *));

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
