/* The selector: adds minima, and notes what became of each attempt. */
#include "graph.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A path's sum of such weights cannot overflow. */
#define LARGEST_WEIGHT 1e300

cspmwm_status cspmwm_selector_new(int max_attempts, double power, cspmwm_selector **selector) {
    if (!selector) return CSPMWM_ERROR_NULL;
    *selector = NULL;
    if (max_attempts < 1 || max_attempts > UINT16_MAX || !(power > 0) || isinf(power))
        return CSPMWM_ERROR_SELECTOR;
    *selector = malloc(sizeof **selector);
    if (!*selector) return CSPMWM_ERROR_MEMORY;
    **selector = (cspmwm_selector){.max_attempts = max_attempts, .power = power};
    return CSPMWM_OK;
}

static void release(mwm_minimum *minimum) {
    free(minimum->weights);
    free(minimum->failures);
}

void cspmwm_selector_free(cspmwm_selector *selector) {
    if (!selector) return;
    for (size_t k = 0; k < selector->count; k++) release(&selector->minima[k]);
    free(selector->minima);
    free(selector->distance);
    free(selector);
}

size_t cspmwm_selector_count(const cspmwm_selector *selector) {
    return selector ? selector->count : 0;
}

/* Rows grow one by one, so the matrix is never held twice. A failure only leaves some too long. */
static bool grow(cspmwm_selector *s) {
    size_t capacity = s->capacity + s->capacity / 2 + 16;
    if (capacity > CSPMWM_MAX_MINIMA) capacity = CSPMWM_MAX_MINIMA;
    mwm_minimum *minima = realloc(s->minima, capacity * sizeof *minima);
    if (!minima) return false;
    s->minima = minima;
    for (size_t k = 0; k < s->count; k++) {
        double *weights = realloc(minima[k].weights, capacity * sizeof *weights);
        if (!weights) return false;
        minima[k].weights = weights;
    }
    double *scratch = malloc(capacity * (sizeof(double) + 3 * sizeof(size_t) + sizeof(bool)));
    if (!scratch) return false;
    free(s->distance);
    s->distance = scratch;
    s->open = (size_t *)(scratch + capacity);
    s->previous = s->open + capacity;
    s->path = s->previous + capacity;
    s->gaps = (bool *)(s->path + capacity);
    s->capacity = capacity;
    return true;
}

static cspmwm_status weigh(const cspmwm_selector *s, const double *distances, double *weights) {
    const size_t count = s->count;
    for (size_t k = 0; k < count; k++) {
        double d = distances[k], weight = s->power == 2 ? d * d : pow(d, s->power);
        if (!(d >= 0 && weight <= LARGEST_WEIGHT)) return CSPMWM_ERROR_DISTANCE;
        /* Minima at no distance are still not connected. */
        weights[k] = fmax(weight, DBL_MIN);
    }
    weights[count] = INFINITY;
    return CSPMWM_OK;
}

cspmwm_status cspmwm_selector_add(cspmwm_selector *selector, const double *distances) {
    if (!selector || (selector->count && !distances)) return CSPMWM_ERROR_NULL;
    size_t added = selector->count;
    if (added == CSPMWM_MAX_MINIMA) return CSPMWM_ERROR_MINIMA;
    if (added == selector->capacity && !grow(selector)) return CSPMWM_ERROR_MEMORY;

    mwm_minimum minimum = {calloc(selector->capacity, sizeof(double)),
                           calloc(added + 1, sizeof(uint16_t)), added};
    cspmwm_status status = minimum.weights && minimum.failures
                               ? weigh(selector, distances, minimum.weights)
                               : CSPMWM_ERROR_MEMORY;
    if (status) {
        release(&minimum);
        return status;
    }
    for (size_t k = 0; k < added; k++) selector->minima[k].weights[added] = minimum.weights[k];
    selector->minima[selector->count++] = minimum;
    return CSPMWM_OK;
}

static cspmwm_status check_pair(const cspmwm_selector *s, size_t a, size_t b) {
    if (!s) return CSPMWM_ERROR_NULL;
    return a < s->count && b < s->count && a != b ? CSPMWM_OK : CSPMWM_ERROR_INDEX;
}

cspmwm_status cspmwm_selector_connect(cspmwm_selector *selector, size_t a, size_t b) {
    cspmwm_status status = check_pair(selector, a, b);
    if (status) return status;
    mwm_minimum *minima = selector->minima;
    minima[a].weights[b] = minima[b].weights[a] = 0;
    for (size_t k = 0, merged = minima[b].set; k < selector->count; k++)
        if (minima[k].set == merged) minima[k].set = minima[a].set;
    return CSPMWM_OK;
}

cspmwm_status cspmwm_selector_fail(cspmwm_selector *selector, size_t a, size_t b) {
    cspmwm_status status = check_pair(selector, a, b);
    if (status) return status;
    mwm_minimum *minima = selector->minima;
    uint16_t *failures = a > b ? &minima[a].failures[b] : &minima[b].failures[a];
    if (minima[a].weights[b] > 0 && ++*failures >= selector->max_attempts)
        minima[a].weights[b] = minima[b].weights[a] = INFINITY;
    return CSPMWM_OK;
}
