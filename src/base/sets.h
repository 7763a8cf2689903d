/* Union-find. Each item starts as its own parent, and a set's root is its lowest item. Threads may
 * share the parents: one that is out of date is still an ancestor. */
#ifndef MWM_BASE_SETS_H
#define MWM_BASE_SETS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline void mwm_start_sets(int64_t *parents, size_t count) {
    for (size_t item = 0; item < count; item++) parents[item] = (int64_t)item;
}

static inline int64_t mwm_parent_of(const int64_t *parents, int64_t item) {
    return __atomic_load_n(&parents[item], __ATOMIC_RELAXED);
}

static inline int64_t mwm_root_of(int64_t *parents, int64_t item) {
    for (int64_t parent = 0; (parent = mwm_parent_of(parents, item)) != item;) {
        const int64_t further = mwm_parent_of(parents, parent);
        if (further != parent) __atomic_store_n(&parents[item], further, __ATOMIC_RELAXED);
        item = further;
    }
    return item;
}

/* Returns the root. */
static inline int64_t mwm_unite(int64_t *parents, int64_t a, int64_t b) {
    while ((a = mwm_root_of(parents, a)) != (b = mwm_root_of(parents, b))) {
        const int64_t low = a < b ? a : b;
        int64_t high = a < b ? b : a;
        if (__atomic_compare_exchange_n(&parents[high], &high, low, false, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return low;
    }
    return a;
}

#endif
