/* Arrays that grow at their end. */
#include "array.h"

#include <string.h>

bool mwm_append(mwm_array *array, const void *items, size_t count, size_t size) {
    if (count == 0) return true;
    if (!mwm_make_room(array, array->count + count, size)) return false;
    memcpy((char *)array->memory.data + array->count * size, items, count * size);
    array->count += count;
    return true;
}

bool mwm_absorb(mwm_array *array, mwm_array *other, size_t size) {
    const bool done = mwm_append(array, other->memory.data, other->count, size);
    free(mwm_take(other));
    return done;
}

/* The library's must not be given an empty array's NULL. */
void mwm_sort(mwm_array *array, size_t size, mwm_comparison compare) {
    if (array->count) qsort(array->memory.data, array->count, size, compare);
}

void *mwm_find(const mwm_array *array, const void *key, size_t size, mwm_comparison compare) {
    return array->count ? bsearch(key, array->memory.data, array->count, size, compare) : NULL;
}

void *mwm_take(mwm_array *array) {
    void *data = array->memory.data;
    *array = (mwm_array){{0}, 0};
    return data;
}

int mwm_by_first_number(const void *a, const void *b) {
    return MWM_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}
