/* The selector's guards, which Python's own checks would hide, and its limit. */
#include "../../src/path/graph.h"
#include "check.h"

static void test_indices(void) {
    cspmwm_selector *selector = NULL;
    cspmwm_path path;
    CHECK_OK(cspmwm_selector_new(1, 2, &selector));
    CHECK(cspmwm_selector_select(selector, 0, 0, &path) == CSPMWM_ERROR_INDEX);
    CHECK_OK(cspmwm_selector_add(selector, NULL));
    CHECK(cspmwm_selector_add(selector, NULL) == CSPMWM_ERROR_NULL);
    CHECK_OK(cspmwm_selector_add(selector, (double[]){3}));
    CHECK(cspmwm_selector_connect(selector, 0, 2) == CSPMWM_ERROR_INDEX);
    CHECK(cspmwm_selector_fail(selector, 2, 0) == CSPMWM_ERROR_INDEX);
    CHECK_OK(cspmwm_selector_select(selector, 1, 0, &path));
    CHECK(path.state == CSPMWM_PATH_GAPS && path.weight == 9 && path.length == 2 && path.gaps[0]);
    cspmwm_selector_free(selector);
}

/* The count is set directly, since a full graph takes gigabytes. */
static void test_limit(void) {
    cspmwm_selector full = {.count = CSPMWM_MAX_MINIMA, .capacity = CSPMWM_MAX_MINIMA};
    static const double distances[CSPMWM_MAX_MINIMA];
    CHECK(cspmwm_selector_add(&full, distances) == CSPMWM_ERROR_MINIMA);
    CHECK(cspmwm_selector_count(&full) == CSPMWM_MAX_MINIMA);
}

int main(void) {
    test_indices();
    test_limit();
    return 0;
}
