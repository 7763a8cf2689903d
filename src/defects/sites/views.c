/* Seats the atoms, and lets each look whether its neighbours' sites lie where it expects them. */
#include "views.h"

#include "base/simd_triples.h"

#include <stdlib.h>
#include <string.h>

#define FURTHEST_SEAT 0.72 /* in d, of an atom from its site */
/* In d. The smallest Burgers vector, a stair rod's, is twice this. */
#define SNUG 0.16
#define CLEAR 0.75 /* in bonds */

enum { PIECE = 128, MOST_LOWER = 32 };

static double squared(double value) { return value * value; }

bool mwm_look_around(const mwm_seating_plan *plan, const double x[3], mwm_array *hits) {
    const double radius = (plan->scales.sight + FURTHEST_SEAT) * plan->scene->spacing;
    return mwm_ball(&plan->scene->balls, x, radius, hits);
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
    return fabs(lead) < 1e-4 ? own->id > other->id : lead < 0;
}

/* One atom's. Places are from its site, in d. */
typedef struct {
    const mwm_seating_plan *plan;
    size_t atom;
    double site[3], places[MWM_MOST_IN_SIGHT][3];
    float axes[3][MWM_MOST_IN_SIGHT + WORDS]; /* the same, and then some that are far away */
    int place_count, site_count;              /* the places after the second need not have a site */
    unsigned taken;                           /* a bit for each place */
    double lower[MOST_LOWER][3];              /* the sites of seated atoms with lower IDs */
    int lower_count;
    mwm_view view;
} lookout;

static void set_places(lookout *l, const mwm_frame *frame) {
    l->place_count = mwm_places_in_sight(frame, l->places);
    l->site_count = frame->crystal == CSPMWM_DIAMOND ? MWM_MAX_BONDS : l->place_count;
    for (int d = 0; d < 3; d++) {
        for (int k = 0; k < l->place_count; k++) l->axes[d][k] = (float)l->places[k][d];
        fstore(l->axes[d] + l->place_count, fsplat(1000));
    }
}

/* The square of the furthest that a site in sight may lie. */
static double horizon_of(const mwm_scales *scales) {
    return squared(scales->sight + MWM_SAME_SITE * scales->bond / 2);
}

static void see_neighbor(lookout *l, size_t point, const mwm_seat *seat, const double r[3]) {
    const mwm_seating_plan *plan = l->plan;
    const double same = MWM_SAME_SITE * plan->scales.bond, sight = plan->scales.sight;
    const double square = mwm_dot(r, r);
    if (square > horizon_of(&plan->scales) || point == l->atom || seat->seating == MWM_ADRIFT)
        return;
    if (seat->seating == MWM_SEATED && seat->id < plan->seats[l->atom].id &&
        l->lower_count < MOST_LOWER)
        memcpy(l->lower[l->lower_count++], r, sizeof *l->lower);
    if (square < same * same) {
        l->view.shares = true;
        l->view.is_extra |= yields_to(plan, l->atom, point);
        return;
    }
    unsigned at = 0;
    fvec gaps = fsplat(INFINITY);
    float *const axes[3] = {l->axes[0], l->axes[1], l->axes[2]};
    for (size_t k = 0; k < (size_t)l->place_count; k += WORDS) {
        const fvec gap = square_of(minus(splat_triple(r), load_triple(axes, k)));
        at |= true_bits(gap < fsplat(same * same)) << k;
        gaps = lesser(gap, gaps);
    }
    const double least = least_float(gaps)[0];
    l->taken |= at;
    l->view.snug &= least < SNUG * SNUG || least > squared(CLEAR * plan->scales.bond);
    /* Further out it may belong to the next shell. */
    l->view.fits &= at || square > squared(0.92 * sight);
}

/* An atom on the lattice is its own site. */
static void see_neighbors(lookout *l, const mwm_cloud *cloud) {
    static const mwm_seat voter = {.seating = MWM_VOTER};
    const float horizon = (float)horizon_of(&l->plan->scales);
    size_t count = 0;
    for (uint32_t k = 0; k < cloud->count; k++) {
        cloud->spare[count] = k;
        count += (cloud->tags[k] < MWM_ON_LATTICE) | (cloud->squares[k] <= horizon);
    }
    for (const uint32_t *k = cloud->spare; k < cloud->spare + count; k++) {
        const mwm_seat *seat =
            cloud->tags[*k] < MWM_ON_LATTICE ? mwm_seat_of(l->plan, cloud->points[*k]) : &voter;
        double r[3];
        for (int d = 0; d < 3; d++) r[d] = cloud->x[d][*k] + seat->offset[d];
        see_neighbor(l, cloud->points[*k], seat, r);
    }
}

static bool speaks_for(const lookout *l, const double place[3]) {
    for (int k = 0; k < l->lower_count; k++)
        if (mwm_square_distance(l->lower[k], place) < 0.99 * squared(l->plan->scales.adjacent))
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

static cspmwm_status look_from_seats(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_seating_plan *plan = context;
    const mwm_frame *frames = plan->frames.memory.data;
    mwm_cloud cloud = {0};
    lookout l = {.plan = plan};
    for (; begin < end; begin++) {
        l.atom = frames[begin].atom;
        l.taken = l.lower_count = 0;
        l.view = (mwm_view){.fits = true, .snug = true};
        set_places(&l, &frames[begin]);
        mwm_site_of(plan->scene, plan->seats, l.atom, l.site);
        if (!mwm_ball_cloud(&plan->scene->balls, l.site, plan->scales.sight + FURTHEST_SEAT, 0,
                            &cloud))
            break;
        see_neighbors(&l, &cloud);
        judge_places(&l);
        plan->views[begin] = l.view;
    }
    mwm_cloud_release(&cloud);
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

cspmwm_status mwm_plan_seats(mwm_seating_plan *plan, const mwm_scene *scene,
                             const mwm_atoms *atoms) {
    const size_t points = mwm_bonded(scene)->count;
    const bool ordered = atoms->species.ordered;
    *plan = (mwm_seating_plan){.scene = scene,
                               .scales = mwm_scales_of(scene->crystal),
                               .seats = malloc((points + 1) * sizeof *plan->seats),
                               .types = ordered ? calloc(points + 1, sizeof *plan->types) : NULL};
    if (!plan->seats || (ordered && !plan->types)) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = mwm_seat_atoms(scene, atoms, plan->seats, &plan->frames);
    if (!status) status = mwm_forward_bonded(scene, plan->seats, sizeof *plan->seats);
    if (!status && ordered)
        status = mwm_learn_order(scene, atoms, plan->seats, &plan->frames, plan->types);
    return status ? status : take_views(plan);
}

void mwm_mark_hollowed(const mwm_seating_plan *plan, uint8_t *hollowed) {
    const mwm_frame *frames = plan->frames.memory.data;
    for (size_t k = 0; k < plan->frames.count; k++) {
        const uint32_t *bonds = plan->scene->locals[frames[k].atom].bonds;
        const mwm_view view = plan->views[k];
        bool whole = view.fits && view.snug && view.empty && mwm_count_bits(view.empty) <= 2;
        for (int m = 0; whole && m < MWM_MAX_BONDS && bonds[m] != MWM_NO_BOND; m++)
            whole = plan->seats[bonds[m]].seating <= MWM_SEATED;
        hollowed[frames[k].atom] = whole;
    }
}

void mwm_seating_plan_trim(mwm_seating_plan *plan) {
    mwm_clear(&plan->frames);
    free(plan->views);
    plan->views = NULL;
}

void mwm_seating_plan_release(mwm_seating_plan *plan) {
    mwm_seating_plan_trim(plan);
    free(plan->seats);
    free(plan->types);
    *plan = (mwm_seating_plan){0};
}
