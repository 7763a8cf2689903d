/* Arrays that grow at their end, and know the type of their items. */
#ifndef MWM_BASE_ARRAY_H
#define MWM_BASE_ARRAY_H

#include "buffer.h"

#include <stdlib.h>

/* For code that moves items of any size. */
typedef struct {
    mwm_buffer memory;
    size_t count;
} mwm_array;

/* Zero is empty. The items may move when it grows. */
#define MWM_ARRAY(type)                                                                            \
    union {                                                                                        \
        mwm_array any;                                                                             \
        struct {                                                                                   \
            type *items; /* NOLINT(bugprone-macro-parentheses) */                                  \
            size_t bytes, count;                                                                   \
        };                                                                                         \
    }

typedef double mwm_vector[3];
typedef MWM_ARRAY(mwm_vector) mwm_vectors;
typedef MWM_ARRAY(uint32_t) mwm_indices;
typedef MWM_ARRAY(unsigned char) mwm_bytes;

/* These give false if memory ran out. They read the array's address more than once. */
#define MWM_ITEM_SIZE(array) sizeof(*(array)->items)
#define MWM_MAKE_ROOM(array, count) mwm_make_room(&(array)->any, count, MWM_ITEM_SIZE(array))
#define MWM_PUSH(array, ...)                                                                       \
    mwm_push(&(array)->any, (__typeof__ (*(array)->items)[1]){(__VA_ARGS__)}, MWM_ITEM_SIZE(array))
#define MWM_APPEND(array, from, count)                                                             \
    ((void)sizeof((bool)((array)->items == &*(from))),                                             \
     mwm_append(&(array)->any, from, count, MWM_ITEM_SIZE(array)))
/* Appends the items of another, and clears that. */
#define MWM_ABSORB(array, other)                                                                   \
    ((void)sizeof((array) == (other)),                                                             \
     mwm_absorb(&(array)->any, &(other)->any, MWM_ITEM_SIZE(array)))

#define MWM_SORT(array, compare) mwm_sort(&(array)->any, MWM_ITEM_SIZE(array), compare)
/* In a sorted array, or NULL. */
#define MWM_FIND(array, key, compare) mwm_find(&(array)->any, key, MWM_ITEM_SIZE(array), compare)
/* Leaves the array empty, and hands its memory to the caller, who frees it. */
#define MWM_TAKE(array) mwm_take(&(array)->any)
#define MWM_CLEAR(array) free(MWM_TAKE(array))

typedef int (*mwm_comparison)(const void *, const void *);

static inline bool mwm_make_room(mwm_array *array, size_t count, size_t size) {
    return (array->memory.data && count * size <= array->memory.bytes) ||
           mwm_extend(&array->memory, count, size);
}

static inline bool mwm_push(mwm_array *array, const void *item, size_t size) {
    if (!mwm_make_room(array, array->count + 1, size)) return false;
    __builtin_memcpy((char *)array->memory.data + size * array->count++, item, size);
    return true;
}

bool mwm_append(mwm_array *array, const void *items, size_t count, size_t size);
bool mwm_absorb(mwm_array *array, mwm_array *other, size_t size);
void mwm_sort(mwm_array *array, size_t size, mwm_comparison compare);
void *mwm_find(const mwm_array *array, const void *key, size_t size, mwm_comparison compare);
void *mwm_take(mwm_array *array);

/* For items that start with an int64_t. */
int mwm_by_first_number(const void *a, const void *b);

static inline bool mwm_push_vector(mwm_vectors *vectors, const double x[3]) {
    return mwm_append(&vectors->any, x, 1, sizeof(mwm_vector));
}

#endif
