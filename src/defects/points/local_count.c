/* Finds the empty sites and extra atoms among the atoms that have a seat.
 *
 * A defect counts only if all atoms around it have found their neighbours' sites where they expect
 * them, and none nearby is adrift. */
#include "local_count.h"

#include "defects/clusters/flags.h"
#include "hollows.h"

#include <stdlib.h>
#include <string.h>

#define CLEARANCE 1.8 /* in units, from a defect to any atom that is adrift */

enum { PIECE = 256 }; /* of the frames */

/* For one piece. */
typedef struct {
    const mwm_scene *scene;
    const mwm_atoms *atoms;
    const mwm_seating_plan *plan;
    mwm_local_count *count;
    mwm_array hits;
    mwm_array gaps;    /* the empty places that the owned atoms have seen */
    mwm_array hollows; /* of mwm_hollow */
    mwm_array extras;  /* of mwm_own_point */
    const mwm_hollows *all;
    bool failed;
} job;

typedef struct {
    double position[3];
    uint32_t atom;
} gap;

static double square_of(double value) { return value * value; }

static const mwm_hit *look_around(job *j, const double x[3]) {
    j->failed |= !mwm_look_around(j->plan, x, &j->hits);
    return j->hits.memory.data;
}

/* Whether the atoms around a place can be trusted. The hits must be those around it. */
static bool is_clear(const job *j, const double x[3]) {
    const mwm_hit *hits = j->hits.memory.data;
    for (size_t k = 0; k < j->hits.count; k++) {
        const uint8_t seating = mwm_seat_of(j->plan, hits[k].point)->seating;
        if (seating == MWM_ADRIFT &&
            hits[k].square < square_of(CLEARANCE * j->plan->scales.unit * j->scene->spacing))
            return false;
        if (seating != MWM_AT_ODDS) continue;
        double r[3];
        mwm_site_from(j->plan, x, hits[k].point, r);
        if (mwm_norm(r) < j->plan->scales.sight) return false;
    }
    return true;
}

static void count_extra_atom(job *j, size_t atom) {
    double site[3];
    mwm_site_of(j->scene, j->plan->seats, atom, site);
    look_around(j, site);
    mwm_own_point point = {{0}, 1, mwm_point_id(j->plan, atom), mwm_type_of(j->atoms, atom)};
    memcpy(point.position, mwm_position(j->scene, atom), sizeof point.position);
    if (is_clear(j, site))
        j->failed |= !mwm_push(&j->extras, &point, sizeof point);
    else
        j->count->marks[atom] = MWM_IN_DOUBT;
}

/* Of the seated atoms around an empty place, that with the lowest ID speaks for it. */
static void examine_gap(job *j, const gap *empty) {
    const mwm_hit *hits = look_around(j, empty->position);
    const int64_t id = mwm_point_id(j->plan, empty->atom);
    double sites[MWM_MAX_SHELL][3], middle[3] = {0}, r[3];
    int found = 0;
    for (size_t k = 0; k < j->hits.count; k++) {
        const mwm_seat *seat = mwm_seat_of(j->plan, hits[k].point);
        mwm_site_from(j->plan, empty->position, hits[k].point, r);
        if (mwm_dot(r, r) > square_of(j->plan->scales.adjacent)) continue;
        if ((seat->seating == MWM_SEATED && mwm_point_id(j->plan, hits[k].point) < id) ||
            mwm_dot(r, r) < square_of(0.75 * j->plan->scales.bond))
            return;
        int known = 0;
        while (known < found && mwm_square_distance(r, sites[known]) >
                                    square_of(MWM_SAME_SITE * j->plan->scales.bond))
            known++;
        if (known < found) continue;
        if (found == j->plan->scales.neighbors) return;
        memcpy(sites[found++], r, sizeof r);
        mwm_add_scaled(middle, 1, r);
    }
    /* Beyond a flat surface a site has fewer. */
    if (2 * found < j->plan->scales.neighbors || !is_clear(j, empty->position)) return;
    mwm_hollow hollow = {.id = id,
                         .empty_neighbors = (uint16_t)(j->plan->scales.neighbors - found)};
    memcpy(hollow.position, empty->position, sizeof hollow.position);
    if (!hollow.empty_neighbors) mwm_add_scaled(hollow.position, j->scene->spacing / found, middle);
    if (j->plan->types)
        j->failed |= !mwm_type_empty_site(j->scene, j->plan->seats, j->plan->types,
                                          mwm_frame_of(&j->plan->frames, empty->atom),
                                          hollow.position, &j->hits, &hollow.type);
    j->failed |= !mwm_push(&j->hollows, &hollow, sizeof hollow);
}

static void judge_standings(const mwm_local_count *count) {
    for (size_t atom = 0; atom < count->plan.scene->owned; atom++) {
        const mwm_types types = count->plan.types[atom];
        const uint8_t mark = count->marks[atom];
        if (!types.site || mark & MWM_IN_DOUBT) continue;
        count->standings[atom] =
            mwm_is_at_home(types) || mark & MWM_EXTRA ? MWM_REGULAR : MWM_ANTISITE;
    }
}

static void follow_up(job *j, const mwm_frame *frame, mwm_view view) {
    j->count->marks[frame->atom] =
        (view.shares ? MWM_BESIDE_A_POINT : 0) | (view.is_extra ? MWM_EXTRA : 0);
    if (view.is_extra) count_extra_atom(j, frame->atom);
    if (!view.empty) return;
    double places[MWM_MOST_IN_SIGHT][3];
    mwm_places_in_sight(frame, places);
    for (unsigned left = view.empty; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        gap place = {.atom = frame->atom};
        mwm_site_of(j->scene, j->plan->seats, frame->atom, place.position);
        mwm_add_scaled(place.position, j->scene->spacing, places[k]);
        j->failed |= !mwm_push(&j->gaps, &place, sizeof place);
        if (view.speaks >> k & 1) examine_gap(j, &place);
    }
}

static cspmwm_status follow_up_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    job *place = (job *)context + begin / PIECE, j = *place;
    const mwm_frame *frames = j.plan->frames.memory.data;
    for (size_t k = begin; !j.failed && k < end; k++)
        if (j.plan->seats[frames[k].atom].seating == MWM_SEATED)
            follow_up(&j, &frames[k], j.plan->views[k]);
    mwm_clear(&j.hits);
    *place = j;
    return j.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

typedef struct {
    const mwm_local_count *count;
    const uint8_t *kinds;
} doubting;

static cspmwm_status doubt_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const doubting d = *(const doubting *)context;
    const uint8_t *tags = d.count->plan.scene->tags;
    uint8_t unsure[MWM_PIECE];
    uint32_t places[MWM_PIECE];
    for (size_t atom = begin; atom < end; atom++)
        unsure[atom - begin] =
            (tags[atom] < MWM_ON_LATTICE) | (d.kinds[atom] == CSPMWM_KIND_DISLOCATION);
    for (size_t k = mwm_list_set(unsure, 0, end - begin, places); k-- > 0;) {
        const size_t atom = begin + places[k];
        mwm_seat *seat = &d.count->plan.seats[atom];
        /* A stair rod's b is too short to show in the neighbours' sites. */
        if (d.kinds[atom] == CSPMWM_KIND_DISLOCATION && seat->seating < MWM_AT_ODDS)
            seat->seating = MWM_AT_ODDS;
        if (seat->seating >= MWM_AT_ODDS) d.count->marks[atom] = MWM_IN_DOUBT;
    }
    return CSPMWM_OK;
}

static cspmwm_status mark_beside_gaps(void *context, int thread, size_t piece, size_t end) {
    (void)thread, (void)end;
    const job *j = (const job *)context + piece;
    const gap *gaps = j->gaps.memory.data;
    mwm_periodic_balls balls = mwm_borrow_periodic_balls(&j->all->balls);
    cspmwm_status status = CSPMWM_OK;
    for (size_t k = 0; !status && k < j->gaps.count; k++) {
        bool counted = false;
        status = mwm_find_vacancy(j->all, &balls, gaps[k].position, &counted);
        uint8_t *mark = &j->count->marks[gaps[k].atom];
        /* An extra atom has been counted, and leaves any doubt to the one that holds its site. */
        if (!(*mark & MWM_EXTRA)) *mark |= counted ? MWM_BESIDE_A_POINT : MWM_IN_DOUBT;
    }
    mwm_periodic_balls_release(&balls);
    return status;
}

static cspmwm_status count_points(const mwm_division *division, job *jobs, size_t pieces) {
    mwm_local_count *count = jobs->count;
    const double d = jobs->scene->spacing;
    mwm_array hollows = {0};
    mwm_hollows all = {0};
    bool joined = true;
    for (job *j = jobs; j < jobs + pieces; j++) {
        j->all = &all;
        joined = joined && mwm_join_arrays(&hollows, &j->hollows, 1, sizeof(mwm_hollow)) &&
                 mwm_join_arrays(&count->points, &j->extras, 1, sizeof(mwm_own_point));
    }
    cspmwm_status status =
        joined ? mwm_judge_hollows(&all, division, count->plan.scales.adjacent * d,
                                   MWM_SAME_SITE * count->plan.scales.bond * d, &hollows)
               : CSPMWM_ERROR_MEMORY;
    const mwm_hollow *own = hollows.memory.data;
    for (size_t k = 0; !status && k < hollows.count; k++) {
        mwm_own_point point = {{0}, -1, own[k].id, own[k].type};
        memcpy(point.position, own[k].position, sizeof point.position);
        if (!mwm_push(&count->points, &point, sizeof point)) status = CSPMWM_ERROR_MEMORY;
    }
    if (!status) status = mwm_parallel(division->threads, pieces, 1, mark_beside_gaps, jobs);
    mwm_hollows_release(&all);
    mwm_clear(&hollows);
    return status;
}

cspmwm_status mwm_count_locally(const mwm_division *division, const mwm_atoms *atoms,
                                const uint8_t *kinds, mwm_local_count *count) {
    mwm_seating_plan *plan = &count->plan;
    const mwm_scene *scene = plan->scene;
    const size_t pieces = plan->frames.count / PIECE + 1;
    count->marks = calloc(atoms->count + 1, 1);
    if (plan->types) count->standings = calloc(atoms->count + 1, 1);
    job *jobs =
        count->marks && (!plan->types || count->standings) ? malloc(pieces * sizeof *jobs) : NULL;
    if (!jobs) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < pieces; k++)
        jobs[k] = (job){.scene = scene, .atoms = atoms, .plan = plan, .count = count};
    mwm_parallel(scene->threads, scene->owned, MWM_PIECE, doubt_piece, &(doubting){count, kinds});
    cspmwm_status status = mwm_forward_bonded(scene, plan->seats, sizeof *plan->seats);
    if (!status)
        status = mwm_parallel(scene->threads, plan->frames.count, PIECE, follow_up_piece, jobs);
    mwm_seating_plan_trim(plan);
    if (!status) status = count_points(division, jobs, pieces);
    if (!status && plan->types) judge_standings(count);
    for (job *j = jobs; j < jobs + pieces; j++) {
        mwm_clear(&j->gaps);
        mwm_clear(&j->hollows);
        mwm_clear(&j->extras);
    }
    free(jobs);
    return status;
}

void mwm_local_count_release(mwm_local_count *count) {
    mwm_seating_plan_release(&count->plan);
    free(count->standings);
    free(count->marks);
    mwm_clear(&count->points);
    *count = (mwm_local_count){0};
}
