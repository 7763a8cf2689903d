/* Finds the empty sites and extra atoms among the atoms that have a seat.
 *
 * Each seated atom looks whether its neighbours' sites lie where its own lattice has them. A defect
 * counts only if all atoms around it have found that, and none nearby is adrift. */
#include "local_count.h"

#include "defects/clusters/flags.h"
#include "hollows.h"

#include <stdlib.h>
#include <string.h>

/* In bonds. Sites this near each other are the same; across a twin's plane they differ by 0.58. */
#define SAME_SITE 0.4
#define FURTHEST_SEAT 0.72 /* in d, of an atom from its site */
#define CLEARANCE 1.8      /* in units, from a defect to any atom that is adrift */

typedef struct {
    const mwm_scene *scene;
    const mwm_atoms *atoms;
    mwm_scales scales;
    mwm_array frames;
    mwm_local_count *count;
    mwm_array hits;
    mwm_array gaps;    /* the empty places that the owned atoms have seen */
    mwm_array hollows; /* of mwm_hollow */
    bool failed;
} job;

typedef struct {
    double position[3];
    uint32_t atom;
} gap;

static double square_of(double value) { return value * value; }

static const mwm_seat *seat_of(const job *j, size_t point) {
    return &j->count->seats[mwm_bonded_point(j->scene, point)];
}

/* From x to a point's site, in d. */
static void site_from(const job *j, const double x[3], size_t point, double r[3]) {
    mwm_subtract(mwm_position(j->scene, point), x, r);
    for (int d = 0; d < 3; d++) r[d] = r[d] / j->scene->spacing + seat_of(j, point)->offset[d];
}

/* Sets the hits to all atoms whose sites may be adjacent to x, and those within the clearance. */
static const mwm_hit *look_around(job *j, const double x[3]) {
    const double radius = j->scales.sight + FURTHEST_SEAT;
    j->failed |= !mwm_ball(&j->scene->balls, x, radius * j->scene->spacing, &j->hits);
    return j->hits.memory.data;
}

static double distance_to_site(const mwm_seat *seat) {
    return mwm_norm((const double[3]){seat->offset[0], seat->offset[1], seat->offset[2]});
}

/* Of two atoms on one site, that of the site's type holds it, or else the nearer. */
static bool yields_to(const job *j, size_t atom, size_t point) {
    if (j->count->types) {
        const mwm_types a = j->count->types[atom],
                        b = j->count->types[mwm_bonded_point(j->scene, point)];
        if (mwm_is_at_home(a) != mwm_is_at_home(b)) return mwm_is_at_home(b);
    }
    const mwm_seat *own = seat_of(j, atom), *other = seat_of(j, point);
    const double lead = distance_to_site(other) - distance_to_site(own);
    return fabs(lead) < 1e-4 ? own->id > other->id : lead < 0;
}

/* What one atom sees from its site. */
typedef struct {
    double site[3], places[MWM_MOST_IN_SIGHT][3];
    int place_count;
    unsigned taken; /* a bit for each place */
    bool fits, shares, is_extra;
} view;

static void see_neighbor(const job *j, size_t atom, size_t point, view *v) {
    const double same = square_of(SAME_SITE * j->scales.bond);
    double r[3];
    site_from(j, v->site, point, r);
    if (point == atom || seat_of(j, point)->seating == MWM_ADRIFT ||
        mwm_dot(r, r) > square_of(j->scales.sight + SAME_SITE * j->scales.bond / 2))
        return;
    if (mwm_dot(r, r) < same) {
        v->shares = true;
        v->is_extra |= yields_to(j, atom, point);
        return;
    }
    for (int k = 0; k < v->place_count; k++)
        if (mwm_square_distance(r, v->places[k]) < same) {
            v->taken |= 1U << k;
            return;
        }
    /* Further out it may belong to the next shell. */
    v->fits &= mwm_norm(r) > 0.92 * j->scales.sight;
}

/* Notes the empty places around a seated atom. Returns whether the rest fit. */
static bool look_from_seat(job *j, const mwm_frame *frame) {
    view v = {.fits = true};
    mwm_site_of(j->scene, j->count->seats, frame->atom, v.site);
    v.place_count = mwm_places_in_sight(frame, v.places);
    const mwm_hit *hits = look_around(j, v.site);
    for (size_t k = 0; k < j->hits.count; k++) see_neighbor(j, frame->atom, hits[k].point, &v);
    j->count->marks[frame->atom] =
        (v.shares ? MWM_BESIDE_A_POINT : 0) | (v.is_extra ? MWM_EXTRA : 0);

    const double d = j->scene->spacing, own = distance_to_site(seat_of(j, frame->atom));
    for (int k = 0; k < v.place_count; k++) {
        gap place = {{v.site[0], v.site[1], v.site[2]}, frame->atom};
        mwm_add_scaled(place.position, d, v.places[k]);
        const bool taken = v.taken >> k & 1;
        if (!taken && k < j->scales.neighbors)
            j->failed |= !mwm_push(&j->gaps, &place, sizeof place);
        /* By a move from a shared site to an empty one, or back, a pair would come or go. */
        const double near = own + (taken ? MWM_CLOSE_CALL : MWM_AS_NEAR) * j->scales.bond;
        v.fits &= v.shares == taken || mwm_square_distance(mwm_position(j->scene, frame->atom),
                                                           place.position) > square_of(near * d);
    }
    return v.fits;
}

/* Whether the atoms around a place can be trusted. The hits must be those around it. */
static bool is_clear(const job *j, const double x[3]) {
    const mwm_hit *hits = j->hits.memory.data;
    for (size_t k = 0; k < j->hits.count; k++) {
        const uint8_t seating = seat_of(j, hits[k].point)->seating;
        if (seating == MWM_ADRIFT &&
            hits[k].square < square_of(CLEARANCE * j->scales.unit * j->scene->spacing))
            return false;
        if (seating != MWM_AT_ODDS) continue;
        double r[3];
        site_from(j, x, hits[k].point, r);
        if (mwm_norm(r) < j->scales.sight) return false;
    }
    return true;
}

static void count_extra_atom(job *j, size_t atom) {
    double site[3];
    mwm_site_of(j->scene, j->count->seats, atom, site);
    look_around(j, site);
    mwm_own_point point = {{0}, 1, seat_of(j, atom)->id, mwm_type_of(j->atoms, atom)};
    memcpy(point.position, mwm_position(j->scene, atom), sizeof point.position);
    if (is_clear(j, site))
        j->failed |= !mwm_push(&j->count->points, &point, sizeof point);
    else
        j->count->marks[atom] = MWM_IN_DOUBT;
}

/* Of the seated atoms around an empty place, that with the lowest ID speaks for it. */
static void examine_gap(job *j, const gap *empty) {
    const mwm_hit *hits = look_around(j, empty->position);
    const int64_t id = seat_of(j, empty->atom)->id;
    double sites[MWM_MAX_SHELL][3], middle[3] = {0}, r[3];
    int found = 0;
    for (size_t k = 0; k < j->hits.count; k++) {
        const mwm_seat *seat = seat_of(j, hits[k].point);
        site_from(j, empty->position, hits[k].point, r);
        if (mwm_dot(r, r) > square_of(j->scales.adjacent)) continue;
        if ((seat->seating == MWM_SEATED && seat->id < id) ||
            mwm_dot(r, r) < square_of(0.75 * j->scales.bond))
            return;
        int known = 0;
        while (known < found &&
               mwm_square_distance(r, sites[known]) > square_of(SAME_SITE * j->scales.bond))
            known++;
        if (known < found) continue;
        if (found == j->scales.neighbors) return;
        memcpy(sites[found++], r, sizeof r);
        mwm_add_scaled(middle, 1, r);
    }
    /* Beyond a flat surface a site has fewer. */
    if (2 * found < j->scales.neighbors || !is_clear(j, empty->position)) return;
    mwm_hollow hollow = {.id = id, .empty_neighbors = (uint16_t)(j->scales.neighbors - found)};
    memcpy(hollow.position, empty->position, sizeof hollow.position);
    if (!hollow.empty_neighbors) mwm_add_scaled(hollow.position, j->scene->spacing / found, middle);
    if (j->count->types)
        j->failed |= !mwm_type_empty_site(j->scene, j->count->seats, j->count->types,
                                          mwm_frame_of(&j->frames, empty->atom), hollow.position,
                                          &j->hits, &hollow.type);
    j->failed |= !mwm_push(&j->hollows, &hollow, sizeof hollow);
}

static void refresh_images(job *j) {
    j->failed = j->failed || mwm_forward_bonded(j->scene, j->count->seats, sizeof(mwm_seat));
}

static void learn_order(job *j) {
    mwm_local_count *count = j->count;
    count->types = calloc(mwm_bonded(j->scene)->count + 1, sizeof *count->types);
    count->standings = calloc(j->scene->owned + 1, 1);
    j->failed = !count->types || !count->standings ||
                mwm_learn_order(j->scene, j->atoms, count->seats, &j->frames, count->types);
}

static void judge_standings(const job *j) {
    for (size_t atom = 0; atom < j->scene->owned; atom++) {
        const mwm_types types = j->count->types[atom];
        const uint8_t mark = j->count->marks[atom];
        if (!types.site || mark & MWM_IN_DOUBT) continue;
        j->count->standings[atom] =
            mwm_is_at_home(types) || mark & MWM_EXTRA ? MWM_REGULAR : MWM_ANTISITE;
    }
}

static void look_from_seats(job *j, const uint8_t *kinds) {
    const mwm_frame *all = j->frames.memory.data;
    for (size_t k = 0; !j->failed && k < j->frames.count; k++)
        if (!look_from_seat(j, &all[k])) j->count->seats[all[k].atom].seating = MWM_AT_ODDS;
    /* A stair rod's b is too short to show in the neighbours' sites. */
    for (size_t atom = 0; !j->failed && atom < j->scene->owned; atom++)
        if (kinds[atom] == CSPMWM_KIND_DISLOCATION && j->count->seats[atom].seating < MWM_AT_ODDS)
            j->count->seats[atom].seating = MWM_AT_ODDS;
    refresh_images(j);
    for (size_t atom = 0; !j->failed && atom < j->scene->owned; atom++) {
        if (j->count->seats[atom].seating >= MWM_AT_ODDS) j->count->marks[atom] = MWM_IN_DOUBT;
        if (j->count->marks[atom] & MWM_EXTRA) count_extra_atom(j, atom);
    }
    const gap *gaps = j->gaps.memory.data;
    for (size_t k = 0; !j->failed && k < j->gaps.count; k++)
        if (j->count->seats[gaps[k].atom].seating == MWM_SEATED) examine_gap(j, &gaps[k]);
}

static cspmwm_status count_vacancies(job *j, const mwm_division *division) {
    const double d = j->scene->spacing;
    mwm_hollows all = {0};
    cspmwm_status status = mwm_judge_hollows(&all, division, j->scales.adjacent * d,
                                             SAME_SITE * j->scales.bond * d, &j->hollows);
    const mwm_hollow *own = j->hollows.memory.data;
    for (size_t k = 0; !status && k < j->hollows.count; k++) {
        mwm_own_point point = {{0}, -1, own[k].id, own[k].type};
        memcpy(point.position, own[k].position, sizeof point.position);
        if (!mwm_push(&j->count->points, &point, sizeof point)) status = CSPMWM_ERROR_MEMORY;
    }
    const gap *gaps = j->gaps.memory.data;
    for (size_t k = 0; !status && k < j->gaps.count; k++) {
        bool counted = false;
        status = mwm_find_vacancy(&all, gaps[k].position, &counted);
        uint8_t *mark = &j->count->marks[gaps[k].atom];
        /* An extra atom has been counted, and leaves any doubt to the one that holds its site. */
        if (!(*mark & MWM_EXTRA)) *mark |= counted ? MWM_BESIDE_A_POINT : MWM_IN_DOUBT;
    }
    mwm_hollows_release(&all);
    return status;
}

cspmwm_status mwm_count_locally(const mwm_division *division, const mwm_scene *scene,
                                const mwm_atoms *atoms, const uint8_t *kinds,
                                mwm_local_count *count) {
    job j = {
        .scene = scene, .atoms = atoms, .scales = mwm_scales_of(scene->crystal), .count = count};
    count->seats = malloc((mwm_bonded(scene)->count + 1) * sizeof *count->seats);
    count->marks = calloc(scene->owned + 1, 1);
    j.failed =
        !count->seats || !count->marks || mwm_seat_atoms(scene, atoms, count->seats, &j.frames);
    refresh_images(&j);
    if (!j.failed && atoms->species.ordered) learn_order(&j);
    look_from_seats(&j, kinds);
    mwm_clear(&j.frames);
    const cspmwm_status status = j.failed ? CSPMWM_ERROR_MEMORY : count_vacancies(&j, division);
    if (!status && count->types) judge_standings(&j);
    mwm_clear(&j.hits);
    mwm_clear(&j.gaps);
    mwm_clear(&j.hollows);
    return status;
}

void mwm_local_count_release(mwm_local_count *count) {
    free(count->seats);
    free(count->types);
    free(count->standings);
    free(count->marks);
    mwm_clear(&count->points);
    *count = (mwm_local_count){0};
}
