/* A process's own copy of its atoms, and after them the images that it has received. */
#ifndef MWM_DOMAINS_POINTS_H
#define MWM_DOMAINS_POINTS_H

#include "base/array.h"
#include "cspmwm.h"

/* Zero is empty. */
typedef struct {
    size_t count, owned;
    double *positions;
    uint8_t *roles;
    mwm_buffer position_memory, role_memory;
} mwm_points;

/* Starts anew with these atoms. positions NULL leaves them to be set; roles NULL stands for both.
 */
cspmwm_status mwm_points_copy(mwm_points *points, size_t count, const double *positions,
                              const uint8_t *roles, int threads);
/* Makes room for this many images after the owned atoms, as neighbours. */
cspmwm_status mwm_points_set_images(mwm_points *points, size_t count);
/* Copies some of them. */
cspmwm_status mwm_points_select(mwm_points *points, const mwm_points *from,
                                const mwm_indices *chosen);
void mwm_points_release(mwm_points *points);

/* Open, so the images stand for the periodic boundaries. */
static inline cspmwm_system mwm_system_of(const mwm_points *points) {
    return (cspmwm_system){
        .count = points->count, .positions = points->positions, .roles = points->roles};
}

#endif
