/* Scratch memory that only ever grows. */
#ifndef MWM_BUFFER_H
#define MWM_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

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

#endif
