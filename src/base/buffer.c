/* Scratch memory that only ever grows. */
#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool too_large(size_t count, size_t size) { return count > SIZE_MAX / 4 / size; }

static mwm_buffer allocate(size_t bytes) {
    bytes = (bytes / MWM_ALIGNMENT + 1) * MWM_ALIGNMENT;
    void *data = aligned_alloc(MWM_ALIGNMENT, bytes);
    return (mwm_buffer){data, data ? bytes : 0};
}

void *mwm_reserve(mwm_buffer *buffer, size_t count, size_t size) {
    if (too_large(count, size)) return NULL;
    size_t bytes = count * size;
    if (!buffer->data || bytes > buffer->bytes) {
        mwm_release(buffer);
        /* The spare eighth absorbs step-to-step changes in a simulation. */
        *buffer = allocate(bytes + bytes / 8);
    }
    return buffer->data;
}

void *mwm_extend(mwm_buffer *buffer, size_t count, size_t size) {
    if (too_large(count, size)) return NULL;
    size_t bytes = count * size;
    if (!buffer->data || bytes > buffer->bytes) {
        mwm_buffer larger = allocate(bytes + bytes / 2);
        if (!larger.data) return NULL;
        if (buffer->data) memcpy(larger.data, buffer->data, buffer->bytes);
        mwm_release(buffer);
        *buffer = larger;
    }
    return buffer->data;
}

void mwm_release(mwm_buffer *buffer) {
    free(buffer->data);
    *buffer = (mwm_buffer){0};
}
