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

void *mwm_in_large_pages(void *data, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)1 << 21, skipped = -(uintptr_t)data % page;
    /* For less, the allocator tends to reuse memory, and large pages would only add to it. */
    if (data && bytes >= 8 * page)
        (void)madvise((char *)data + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return data;
}

static bool too_large(size_t count, size_t size) { return count > SIZE_MAX / 4 / size; }

static mwm_buffer allocate(size_t bytes) {
    bytes = (bytes / MWM_ALIGNMENT + 1) * MWM_ALIGNMENT;
    void *data = mwm_in_large_pages(aligned_alloc(MWM_ALIGNMENT, bytes), bytes);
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

bool mwm_append_all(mwm_array *array, const void *items, size_t count, size_t size) {
    if (count == 0) return true;
    char *all = mwm_extend(&array->memory, array->count + count, size);
    if (!all) return false;
    memcpy(all + array->count * size, items, count * size);
    array->count += count;
    return true;
}

void *mwm_take(mwm_array *array) {
    void *data = array->memory.data;
    *array = (mwm_array){{0}, 0};
    return data;
}

void mwm_clear(mwm_array *array) { free(mwm_take(array)); }

void mwm_sort(mwm_array *array, size_t size, int (*compare)(const void *, const void *)) {
    if (array->count) qsort(array->memory.data, array->count, size, compare);
}
