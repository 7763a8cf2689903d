/* What the surroundings of a flagged atom show it to be. */
#include "kinds.h"

#include "layers.h"
#include "surface.h"

typedef struct {
    const mwm_crystal *crystal;
    const uint8_t *flags;
    uint8_t *stackings, *kinds;
} job;

static cspmwm_status name_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    uint32_t atoms[MWM_PIECE];
    const size_t count = mwm_list_set(j.flags, begin, end, atoms);
    mwm_cloud around = {0};
    bool done = true;
    for (size_t k = 0; done && k < count; k++) {
        mwm_fetch_ahead(j.crystal->fits, atoms, k, count);
        bool faces = false;
        const bool in_layer = mwm_is_in_layer(j.crystal, atoms[k]);
        if (!in_layer) done = mwm_check_for_space(j.crystal, atoms[k], &around, &faces);
        j.kinds[atoms[k]] = in_layer ? (uint8_t)mwm_kind_of_layer(j.crystal, j.stackings, atoms[k])
                            : faces  ? CSPMWM_KIND_SURFACE
                                     : CSPMWM_KIND_OTHER;
    }
    mwm_cloud_release(&around);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_name_planar_defects(const mwm_crystal *crystal, const uint8_t *flags,
                                      uint8_t **kinds) {
    const mwm_frame *frame = crystal->frame;
    job j = {crystal, flags, mwm_find_stackings(crystal), *kinds = calloc(frame->owned + 1, 1)};
    const cspmwm_status status = j.stackings && j.kinds ? mwm_parallel(frame->threads, frame->owned,
                                                                       MWM_PIECE, name_piece, &j)
                                                        : CSPMWM_ERROR_MEMORY;
    free(j.stackings);
    return status;
}

uint8_t *mwm_combine_kinds(size_t owned, const uint8_t *flags, const uint8_t *planar,
                           const uint32_t *lines) {
    uint8_t *kinds = calloc(owned + 1, 1);
    for (size_t atom = 0; kinds && (atom = mwm_next_set(flags, atom, owned)) < owned; atom++)
        kinds[atom] = lines && lines[atom]     ? CSPMWM_KIND_DISLOCATION
                      : planar && planar[atom] ? planar[atom]
                                               : CSPMWM_KIND_OTHER;
    return kinds;
}
