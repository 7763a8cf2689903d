/* Scratch memory that only ever grows. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier): for madvise. */
#define _DEFAULT_SOURCE
#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

void *mwm_allocate(size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)1 << 21;
    if (bytes >= page && bytes < SIZE_MAX / 2) {
        void *data = aligned_alloc(page, (bytes + page - 1) / page * page);
        /* A short end is left in small pages, to save memory. */
        if (data) (void)madvise(data, (bytes + page / 4) / page * page, MADV_HUGEPAGE);
        return data;
    }
#endif
    return aligned_alloc(MWM_ALIGNMENT, (bytes / MWM_ALIGNMENT + 1) * MWM_ALIGNMENT);
}

static bool too_large(size_t count, size_t size) { return count > SIZE_MAX / 4 / size; }

static mwm_buffer allocate(size_t bytes) {
    bytes = (bytes / MWM_ALIGNMENT + 1) * MWM_ALIGNMENT;
    void *data = mwm_allocate(bytes);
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

size_t mwm_list_set(const uint8_t *bytes, size_t begin, size_t end, uint32_t *places) {
    size_t count = 0;
    for (uint64_t eight = 0; begin < end; begin += sizeof eight) {
        if (end - begin >= sizeof eight) {
            memcpy(&eight, bytes + begin, sizeof eight);
            if (!eight) continue;
        }
        for (size_t k = begin; k < begin + sizeof eight && k < end; k++) {
            places[count] = (uint32_t)k;
            count += bytes[k] != 0;
        }
    }
    return count;
}
