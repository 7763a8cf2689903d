/* Tells stacking faults from twins.
 *
 * Both are close-packed layers of the other stacking. One with another such layer one or two layers
 * away is an intrinsic or an extrinsic fault. One with the crystal on both sides, which it mirrors,
 * is a twin. Neighbours vote, so that vibration changes no layer's name. */
#include "layers.h"

enum { LONE, TOUCHING, FACING, MIRRORING, STACKINGS };

/* A bit for each open bond that leads a whole layer along an ideal direction. */
static uint32_t bonds_along(const mwm_fits *fits, const mwm_fit *fit, const double normal[3]) {
    const mwm_site *site = mwm_site_of(fits->known, &fit->lattice);
    double heights[MWM_MAX_SHELL], most = MWM_EXACTLY;
    for (int k = 0; k < site->size; k++)
        most = mwm_max(heights[k] = mwm_dot(site->places[k].vector, normal), most);
    uint32_t bonds = 0;
    for (int k = 0; k < site->size; k++) bonds |= (uint32_t)(heights[k] > most - MWM_EXACTLY) << k;
    return bonds & fit->open;
}

static void normal_of(const mwm_crystal *crystal, const mwm_fit *fit, int side, double normal[3]) {
    const double *layers = crystal->fits->known->all[fit->lattice.structure]->is.layers;
    for (int d = 0; d < 3; d++) normal[d] = (side ? -1 : 1) * layers[d];
}

/* Where two crystals meet, a few atoms can fit the other stacking. That is the boundary, and no
 * fault, which has its own crystal on both sides. */
bool mwm_is_in_layer(const mwm_crystal *crystal, uint32_t atom) {
    const uint8_t *hosts = crystal->hosts.of_points;
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    bool is_inside = mwm_is_good_fault(crystal, atom);
    for (int k = 0; is_inside && hosts && k < crystal->most_bonds; k++)
        is_inside = hosts[fit->bonds[k]] == hosts[atom];
    const bool has_layers =
        is_inside && mwm_norm(crystal->fits->known->all[fit->lattice.structure]->is.layers) > 0;
    for (int side = 0; has_layers && is_inside && side < 2; side++) {
        double normal[3];
        normal_of(crystal, fit, side, normal);
        is_inside = bonds_along(crystal->fits, fit, normal) != 0;
    }
    return is_inside;
}

/* Whether, on either side, most of the next layer is a fault too. */
static bool touches_layer(const mwm_crystal *crystal, const mwm_fit *fit) {
    for (int side = 0; side < 2; side++) {
        double normal[3];
        normal_of(crystal, fit, side, normal);
        int lead = 0;
        for (uint32_t left = bonds_along(crystal->fits, fit, normal); left; left &= left - 1)
            lead += mwm_is_good_host(crystal, fit->bonds[__builtin_ctz(left)]) ? -1 : 1;
        if (lead > 1) return true;
    }
    return false;
}

/* LONE if the crystal does not lie on this side, FACING if most of the layer after the next is a
 * fault that touches no other, and else MIRRORING. */
static int look_to_side(const mwm_crystal *crystal, const uint8_t *touching, const mwm_fit *fit,
                        int side) {
    const mwm_fits *fits = crystal->fits;
    double normal[3], along[3];
    normal_of(crystal, fit, side, normal);
    int found = LONE, lead = 0;
    for (uint32_t left = bonds_along(fits, fit, normal); left; left &= left - 1) {
        const uint32_t point = fit->bonds[__builtin_ctz(left)];
        const mwm_fit *next = mwm_fit_of(fits, point);
        mwm_matrix operation;
        if (!mwm_is_good_host(crystal, point) ||
            !mwm_relate(fits->known, &next->lattice, &fit->lattice, &operation))
            continue;
        found = MIRRORING;
        mwm_apply(&operation, normal, along);
        for (uint32_t on = bonds_along(fits, next, along); on; on &= on - 1) {
            const uint32_t beyond = next->bonds[__builtin_ctz(on)];
            lead += mwm_is_good_fault(crystal, beyond) && !touching[beyond] ? 1 : -1;
        }
    }
    return lead > 0 ? FACING : found;
}

typedef struct {
    const mwm_crystal *crystal;
    const uint8_t *touching; /* NULL while it is being found */
    uint8_t *found;
} job;

static cspmwm_status stack_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    for (size_t point = begin; point < end; point++) {
        if (!mwm_is_good_fault(j.crystal, point)) continue;
        const mwm_fit *fit = mwm_fit_of(j.crystal->fits, point);
        /* At the rim of the halo, a point may lack the fit that its tag has. */
        if (fit->lattice.structure != mwm_host_of(j.crystal, point)->is.fault) continue;
        if (!j.touching || j.touching[point]) {
            j.found[point] = j.touching || touches_layer(j.crystal, fit) ? TOUCHING : LONE;
            continue;
        }
        const int above = look_to_side(j.crystal, j.touching, fit, 0),
                  below = look_to_side(j.crystal, j.touching, fit, 1);
        j.found[point] = above == FACING || below == FACING ? FACING
                         : above == below                   ? (uint8_t)above
                                                            : LONE;
    }
    return CSPMWM_OK;
}

uint8_t *mwm_find_stackings(const mwm_crystal *crystal) {
    const size_t count = crystal->fits->count;
    uint8_t *found = calloc(2 * count + 1, 1);
    const bool has_faults = crystal->hosts.of_points ||
                            crystal->fits->totals[crystal->hosts.commonest->is.fault].good > 0;
    if (!found || !has_faults) return found;
    const int threads = crystal->frame->threads;
    mwm_parallel(threads, count, MWM_PIECE, stack_piece, &(job){crystal, NULL, found + count});
    mwm_parallel(threads, count, MWM_PIECE, stack_piece, &(job){crystal, found + count, found});
    return found;
}

cspmwm_kind mwm_kind_of_layer(const mwm_crystal *crystal, const uint8_t *stackings, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    int votes[STACKINGS] = {0};
    votes[stackings[atom]]++;
    for (uint32_t left = fit->open; left; left &= left - 1)
        votes[stackings[fit->bonds[__builtin_ctz(left)]]]++;
    return votes[MIRRORING] > votes[TOUCHING] + votes[FACING] ? CSPMWM_KIND_TWIN
                                                              : CSPMWM_KIND_STACKING_FAULT;
}
