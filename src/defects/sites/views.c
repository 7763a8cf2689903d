/* Seats the atoms, and lets each look whether its neighbours' sites lie where it expects them. */
#include "views.h"

#include "defects/clusters/flags.h"
#include "site_kernels.h"

#include <stdlib.h>

#define FURTHEST_SEAT 0.72 /* in d, of an atom from its site */
/* In d. The smallest Burgers vector, a stair rod's, is twice this. */
#define SNUG 0.16
#define CLEAR 0.75 /* in bonds */

enum { PIECE = 128 };

static double squared(double value) { return value * value; }

/* In d: the atoms whose sites may be in sight lie within this. */
static double radius_of(const mwm_scales *scales) { return scales->sight + FURTHEST_SEAT; }

bool mwm_look_around(const mwm_seating_plan *plan, const double x[3], mwm_array *hits) {
    return mwm_ball(&plan->scene->balls, x, radius_of(&plan->scales) * plan->scene->spacing, hits);
}

static double distance_to_site(const mwm_seat *seat) {
    return mwm_norm((const double[3]){seat->offset[0], seat->offset[1], seat->offset[2]});
}

/* Of two atoms on one site, that of the site's type holds it, or else the nearer. */
static bool yields_to(const mwm_seating_plan *plan, size_t atom, size_t point) {
    if (plan->types) {
        const mwm_types a = plan->types[atom],
                        b = plan->types[mwm_bonded_point(plan->scene, point)];
        if (mwm_is_at_home(a) != mwm_is_at_home(b)) return mwm_is_at_home(b);
    }
    const mwm_seat *own = mwm_seat_of(plan, atom), *other = mwm_seat_of(plan, point);
    const double lead = distance_to_site(other) - distance_to_site(own);
    return fabs(lead) < 1e-4 ? mwm_point_id(plan, atom) > mwm_point_id(plan, point) : lead < 0;
}

/* One atom's. Places are from its site, in d. */
typedef struct {
    const mwm_seating_plan *plan;
    size_t atom;
    mwm_cloud cloud;    /* the sites around */
    size_t lower_count; /* of its spare words: the places of the seated atoms with lower IDs */
    double places[MWM_MOST_IN_SIGHT][3];
    int place_count, site_count; /* the places after the second need not have a site */
    unsigned taken;              /* a bit for each place */
    mwm_view view;
} lookout;

static mwm_tolerances tolerances_of(const mwm_scales *scales) {
    const double same = MWM_SAME_SITE * scales->bond;
    /* Beyond the last, a site may belong to the next shell. */
    return (mwm_tolerances){scales->sight + same / 2, same, SNUG, CLEAR * scales->bond,
                            0.92 * scales->sight};
}

/* An atom on the lattice is its own site. The one that looks is not seen, nor any adrift. */
static void move_to_sites(lookout *l, size_t others, double horizon) {
    const mwm_cloud c = l->cloud;
    const int64_t id = mwm_point_id(l->plan, l->atom);
    size_t lower = 0;
    for (size_t m = 0; m < others; m++) {
        const uint32_t k = c.spare[m];
        const mwm_seat *seat = mwm_seat_of(l->plan, c.points[k]);
        float square = 0;
        for (int d = 0; d < 3; d++) {
            const float x = c.x[d][k] += seat->offset[d];
            square += x * x;
        }
        const unsigned hidden = (c.points[k] == l->atom) | (seat->seating == MWM_ADRIFT);
        c.squares[k] = square + 1e6F * (float)hidden;
        c.spare[lower] = k;
        lower += (seat->seating == MWM_SEATED) & (mwm_point_id(l->plan, c.points[k]) < id) &
                 (square <= horizon * horizon);
    }
    l->lower_count = lower;
}

static void see_sharers(lookout *l, double same) {
    for (size_t k = 0; k < l->cloud.count; k++)
        if (l->cloud.squares[k] < (float)(same * same))
            l->view.is_extra |= yields_to(l->plan, l->atom, l->cloud.points[k]);
}

/* Unless a seated atom with a lower ID lies beside it. */
static bool speaks_for(const lookout *l, const double place[3]) {
    const mwm_cloud *c = &l->cloud;
    const double limit = 0.99 * squared(l->plan->scales.adjacent);
    for (const uint32_t *k = c->spare; k < c->spare + l->lower_count; k++)
        if (mwm_square_distance((const double[3]){c->x[0][*k], c->x[1][*k], c->x[2][*k]}, place) <
            limit)
            return false;
    return true;
}

static void judge_places(lookout *l) {
    const mwm_scales *scales = &l->plan->scales;
    const mwm_seat *seat = &l->plan->seats[l->atom];
    const double own = distance_to_site(seat),
                 x[3] = {-seat->offset[0], -seat->offset[1], -seat->offset[2]};
    for (int k = 0; k < l->place_count; k++) {
        const bool taken = l->taken >> k & 1;
        if (!taken && k >= l->site_count) continue;
        if (!taken && k < scales->neighbors) {
            l->view.empty |= (uint16_t)(1U << k);
            l->view.speaks |= (uint16_t)(speaks_for(l, l->places[k]) << k);
        }
        /* By a move from a shared site to an empty one, or back, a pair would come or go. */
        const double near = own + (taken ? MWM_CLOSE_CALL : MWM_AS_NEAR) * scales->bond;
        l->view.fits &=
            l->view.shares == taken || mwm_square_distance(x, l->places[k]) > near * near;
    }
}

/* Its seat rests on all else being in place. */
static mwm_view view_of_gap(const mwm_seating_plan *plan, const mwm_gap *gap) {
    bool speaks = true;
    for (unsigned left = gap->bordering; left; left &= left - 1) {
        const uint32_t other = gap->beside[__builtin_ctz(left)];
        speaks &= (plan->seats[other].seating != MWM_SEATED) |
                  (mwm_point_id(plan, other) > mwm_point_id(plan, gap->atom));
    }
    return (mwm_view){.empty = (uint16_t)(1U << gap->place),
                      .speaks = (uint16_t)(speaks << gap->place),
                      .fits = true,
                      .snug = true};
}

static cspmwm_status look_from_seats(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_seating_plan *plan = context;
    const mwm_frame *frames = plan->frames.memory.data;
    const mwm_site_kernels *kernels = MWM_FOR_ISA(mwm_site_kernels, plan->scene->balls.isa);
    const mwm_tolerances limits = tolerances_of(&plan->scales);
    lookout l = {.plan = plan};
    for (; begin < end; begin++) {
        const mwm_gap *gap = mwm_gap_of(&plan->gaps, &frames[begin]);
        if (gap) {
            plan->views[begin] = view_of_gap(plan, gap);
            continue;
        }
        l.atom = frames[begin].atom;
        double site[3];
        mwm_site_of(plan->scene, plan->seats, l.atom, site);
        if (!mwm_ball_cloud(&plan->scene->balls, site, radius_of(&plan->scales), 0, &l.cloud))
            break;
        move_to_sites(&l, kernels->list_off_lattice(&l.cloud), limits.horizon);
        l.place_count = mwm_places_in_sight(&frames[begin], l.places);
        l.site_count = frames[begin].crystal == CSPMWM_DIAMOND ? MWM_MAX_BONDS : l.place_count;
        const mwm_sight seen = kernels->look(&l.cloud, l.places[0], l.place_count, &limits);
        l.taken = seen.taken;
        l.view = (mwm_view){.fits = seen.fits, .shares = seen.shares, .snug = seen.snug};
        if (seen.fits && seen.shares) see_sharers(&l, limits.same);
        if (seen.fits) judge_places(&l);
        plan->views[begin] = l.view;
    }
    mwm_cloud_release(&l.cloud);
    return begin < end ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

static cspmwm_status take_views(mwm_seating_plan *plan) {
    plan->views = calloc(plan->frames.count + 1, sizeof *plan->views);
    if (!plan->views ||
        mwm_parallel(plan->scene->threads, plan->frames.count, PIECE, look_from_seats, plan))
        return CSPMWM_ERROR_MEMORY;
    const mwm_frame *frames = plan->frames.memory.data;
    for (size_t k = 0; k < plan->frames.count; k++)
        if (!plan->views[k].fits) plan->seats[frames[k].atom].seating = MWM_AT_ODDS;
    return mwm_forward_bonded(plan->scene, plan->seats, sizeof *plan->seats);
}

static cspmwm_status learn_ids(mwm_seating_plan *plan, const mwm_atoms *atoms) {
    const mwm_scene *scene = plan->scene;
    plan->ids = atoms->ids;
    if (scene->wraps) return CSPMWM_OK;
    plan->ids = plan->made_ids = mwm_allocate(scene->system.count * sizeof *plan->ids);
    if (!plan->ids) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < scene->owned; atom++)
        plan->made_ids[atom] = mwm_id_of(atoms, atom);
    return mwm_halo_forward(&scene->halo, plan->made_ids, sizeof *plan->ids);
}

cspmwm_status mwm_plan_seats(mwm_seating_plan *plan, const mwm_scene *scene, const mwm_atoms *atoms,
                             uint8_t *kinds) {
    const size_t points = mwm_bonded(scene)->count;
    const bool ordered = atoms->species.ordered;
    *plan = (mwm_seating_plan){.scene = scene,
                               .scales = mwm_scales_of(scene->crystal),
                               .seats = mwm_allocate((points + 1) * sizeof *plan->seats),
                               .types = ordered ? calloc(points + 1, sizeof *plan->types) : NULL};
    if (!plan->seats || (ordered && !plan->types)) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = learn_ids(plan, atoms);
    if (!status) status = mwm_seat_atoms(scene, kinds, plan->seats, &plan->frames, &plan->gaps);
    if (!status) status = mwm_forward_bonded(scene, plan->seats, sizeof *plan->seats);
    if (!status && ordered)
        status = mwm_learn_order(scene, atoms, plan->seats, &plan->frames, plan->types);
    return status ? status : take_views(plan);
}

typedef struct {
    const mwm_seating_plan *plan;
    uint8_t *hollowed;
} marking;

static cspmwm_status mark_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_seating_plan *plan = ((const marking *)context)->plan;
    const mwm_frame *frames = plan->frames.memory.data;
    for (size_t k = begin; k < end; k++) {
        const mwm_gap *gap = mwm_gap_of(&plan->gaps, &frames[k]);
        const uint32_t *others = gap ? gap->beside : plan->scene->locals[frames[k].atom].bonds;
        const mwm_view view = plan->views[k];
        bool whole = view.fits && view.snug && view.empty && mwm_count_bits(view.empty) <= 2;
        for (int m = 0;
             whole && m < (gap ? gap->beside_count : MWM_MAX_BONDS) && others[m] != MWM_NO_BOND;
             m++)
            whole = plan->seats[others[m]].seating <= MWM_SEATED;
        ((const marking *)context)->hollowed[frames[k].atom] = whole;
    }
    return CSPMWM_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
void mwm_mark_hollowed(const mwm_seating_plan *plan, uint8_t *hollowed) {
    mwm_parallel(plan->scene->threads, plan->frames.count, PIECE, mark_piece,
                 &(marking){plan, hollowed});
}

void mwm_seating_plan_trim(mwm_seating_plan *plan) {
    mwm_clear(&plan->frames);
    mwm_gaps_release(&plan->gaps);
    free(plan->views);
    plan->views = NULL;
}

void mwm_seating_plan_release(mwm_seating_plan *plan) {
    mwm_seating_plan_trim(plan);
    free(plan->made_ids);
    free(plan->seats);
    free(plan->types);
    *plan = (mwm_seating_plan){0};
}
