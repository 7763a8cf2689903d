/* Tells whether an atom faces empty space: whether a ball that is too large for a vacancy or two
 * fits on the side where it lacks neighbours. */
#include "surface.h"

#include "base/simd_triples.h"

/* In units of d. The further probe is for atoms in grooves, and in the second layer. It
 * goes by the shell's longest vector, since in bcc that reaches the surface from deeper down. */
#define SIDE_REACH 1.9 /* the neighbours this near tell on which side the space would lie */
#define PROBE 1.12
#define NEAR_PROBE 1.2
#define FAR_PROBE 1.8
/* Unit vectors to the shell add up to less than this unless several are missing on one side. */
#define LOPSIDED 0.45

/* Unit vectors, rounded so that their sum is the same in any order. */
static triple point_away(triple sum, triple r) {
    const fvec square = square_of(r);
    return minus(sum, triple_if(square > 0, rounded_triple(times(r, 1 / root(square)), 0x1p-16)));
}

static double add_lanes(triple v, double sum[3]) {
    sum[0] = exact_total(v.x);
    sum[1] = exact_total(v.y);
    sum[2] = exact_total(v.z);
    return mwm_norm(sum);
}

static bool is_lopsided(const mwm_crystal *crystal, uint32_t atom) {
    const uint32_t *bonds = mwm_fit_of(crystal->fits, atom)->bonds;
    const int size = mwm_host_of(crystal, atom)->largest_shell;
    float x[3][MWM_MAX_SHELL] = {{0}}, *const axes[3] = {x[0], x[1], x[2]};
    double r[3];
    for (int k = 0; k < size; k++) {
        mwm_bond_vector(crystal->frame, atom, bonds[k], r);
        for (int d = 0; d < 3; d++) x[d][k] = (float)(r[d] * (1 / crystal->frame->spacing));
    }
    triple away = {{0}, {0}, {0}};
    for (size_t k = 0; k < (size_t)size; k += WORDS) away = point_away(away, load_triple(axes, k));
    return add_lanes(away, r) >= LOPSIDED;
}

/* The atoms that are already known spare most searches. */
static bool probe_fits(const mwm_frame *frame, size_t atom, const mwm_cloud *around,
                       const double away[3], double distance) {
    const triple middle = times(splat_triple(away), fsplat(distance));
    nvec inside = {0};
    for (size_t k = 0; k < around->count; k += WORDS)
        inside |= square_of(minus(load_triple(around->x, k), middle)) < fsplat(PROBE * PROBE);
    if (true_bits(inside)) return false;
    double probe[3];
    for (int d = 0; d < 3; d++)
        probe[d] = mwm_position(frame, atom)[d] + distance * frame->spacing * away[d];
    return mwm_ball_is_empty(&frame->balls, probe, PROBE * frame->spacing);
}

static bool faces_space(const mwm_crystal *crystal, size_t atom, const mwm_cloud *around,
                        bool has_shell) {
    triple sum = {{0}, {0}, {0}};
    for (size_t k = 0; k < around->count; k += WORDS)
        sum = point_away(sum, load_triple(around->x, k));
    double away[3];
    const double lack = add_lanes(sum, away);
    /* A lone atom, a chain or a sheet has space on two sides. */
    if (lack < 2 * LOPSIDED) return !has_shell && lack < LOPSIDED;
    mwm_make_unit(away);
    const mwm_structure *host = mwm_host_of(crystal, atom);
    const double far = FAR_PROBE * host->reach / host->is.spacing;
    return probe_fits(crystal->frame, atom, around, away, far) ||
           probe_fits(crystal->frame, atom, around, away, NEAR_PROBE);
}

/* Whether it has one empty place, and a neighbour of that has an atom beyond. */
static bool faces_one_vacancy(const mwm_fits *fits, uint32_t atom, uint32_t empty) {
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    const mwm_site *site = mwm_site_of(fits->known, &fit->lattice);
    const int place = __builtin_ctz(empty);
    for (uint32_t left = empty & (empty - 1) ? 0 : fit->aligned; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        const mwm_fit *next = mwm_fit_of(fits, fit->bonds[k]);
        if (mwm_dot(site->places[k].vector, site->places[place].vector) > MWM_EXACTLY &&
            next->lattice.site == fit->lattice.site && next->open >> place & 1)
            return true;
    }
    return false;
}

bool mwm_check_for_space(const mwm_crystal *crystal, uint32_t atom, mwm_cloud *around,
                         bool *faces) {
    const mwm_frame *frame = crystal->frame;
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    const bool has_shell =
        fit->lattice.structure || fit->bonds[mwm_host_of(crystal, atom)->largest_shell - 1] != atom;
    *faces = false;
    /* These spare most atoms the search. */
    const uint32_t empty = mwm_empty_places(crystal->fits, atom);
    if (fit->lattice.structure ? !empty || faces_one_vacancy(crystal->fits, atom, empty)
                               : has_shell && !is_lopsided(crystal, atom))
        return true;
    if (!mwm_ball_cloud(&frame->balls, mwm_position(frame, atom), SIDE_REACH, 0, around))
        return false;
    *faces = faces_space(crystal, atom, around, has_shell);
    return true;
}
