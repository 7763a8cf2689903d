/* A search that spreads from both ends, one bond at a time. */
#include "route.h"

#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* The reach holds 4,100 atoms of diamond, and its rim 2,000 more. */
enum { MOST_STOPS = 8192 };

/* A stop's mark. From REACHED on it is that, plus twice its bonds from an end, plus which end. */
enum { UNSEEN = 0, CLOSED = 1, REACHED = 2 };

/* A stop is an atom. In a cell so narrow that a walk can meet one twice, it is one of its images:
 * the atom's number, times the images that it has, plus that of the image. */
typedef uint32_t stop;

/* The stops that one end has reached, in order. It has yet to leave those from `first` on. */
typedef struct {
    stop stops[MOST_STOPS + MWM_MAX_SHELL];
    int first, count, bonds;
} front;

struct mwm_walker {
    const mwm_crystal *crystal;
    mwm_fits fits;
    const mwm_frame *frame;
    int bond_count;
    uint32_t images;
    bool narrow[3];
    mwm_trip trip;
    front fronts[2];
    stop closed[2 * (MOST_STOPS + MWM_MAX_SHELL)];
    int closed_count;
    stop meeting[2];   /* a stop of each end, one bond apart */
    double remoteness; /* of those */
    uint8_t marks[];
};

mwm_walker *mwm_walker_new(const mwm_crystal *crystal) {
    const mwm_frame *frame = crystal->frame;
    bool narrow[3] = {false};
    uint32_t images = 1;
    for (int d = 0; frame->wraps && d < frame->cell.periodic; d++) {
        narrow[d] = mwm_is_narrow(&frame->cell, d, MWM_WALK_REACH * frame->spacing + frame->reach);
        images *= narrow[d] ? 3 : 1;
    }
    const size_t stops = mwm_bonded(frame)->count * images;
    mwm_walker *w = stops <= UINT32_MAX ? calloc(1, sizeof *w + stops) : NULL;
    if (!w) return NULL;
    w->frame = frame;
    w->crystal = crystal;
    w->fits = *crystal->fits;
    w->bond_count = crystal->most_bonds;
    w->images = images;
    memcpy(w->narrow, narrow, sizeof narrow);
    return w;
}

static inline uint32_t atom_at(const mwm_walker *w, stop s) {
    return w->images > 1 ? s / w->images : s;
}

/* From the middle. */
static void place_of(const mwm_walker *w, stop s, double r[3]) {
    const mwm_cell *cell = &w->frame->cell;
    mwm_subtract(mwm_position(w->frame, atom_at(w, s)), w->trip.middle, r);
    if (w->frame->wraps) mwm_shorten(cell, r);
    if (w->images <= 1) return;
    s %= w->images;
    for (int d = 0; d < 3; s /= w->narrow[d++] ? 3 : 1)
        if (w->narrow[d]) mwm_add_scaled(r, (double)(s % 3) - 1, cell->vector[d]);
}

/* The atom's image near a place. */
static stop stop_near(const mwm_walker *w, uint32_t atom, const double place[3]) {
    if (w->images == 1) return atom;
    double r[3];
    mwm_subtract(mwm_position(w->frame, atom), w->trip.middle, r);
    mwm_shorten(&w->frame->cell, r);
    mwm_subtract(place, r, r);
    stop s = atom;
    for (int d = 2; d >= 0; d--) {
        const double shift = mwm_dot(w->frame->cell.inverse[d], r);
        if (w->narrow[d]) s = 3 * s + (shift > -0.5) + (shift > 0.5);
    }
    return s;
}

static inline double square_from_middle(const mwm_walker *w, stop s) {
    const double furthest = MWM_WALK_REACH * w->frame->spacing + w->frame->reach;
    if (w->images == 1) {
        const double square = mwm_square_distance(mwm_position(w->frame, s), w->trip.middle);
        if (square < furthest * furthest) return square;
    }
    double r[3];
    place_of(w, s, r);
    return mwm_dot(r, r);
}

/* The stops that its bonds lead to, which may lie in `room`. open: a bit for each bond that is. */
INLINE const stop *stops_beside(const mwm_walker *w, stop here, stop room[MWM_MAX_SHELL],
                                unsigned *open) {
    const mwm_fit *fit = mwm_fit_of(&w->fits, atom_at(w, here));
    *open = fit->open;
    if (w->images == 1) return fit->bonds;
    double place[3];
    place_of(w, here, place);
    for (int k = 0; k < w->fits.width; k++) room[k] = stop_near(w, fit->bonds[k], place);
    return room;
}

/* A byte for each, eight to a word. */
static inline void read_marks(const mwm_walker *w, const stop *stops, uint64_t marks[4]) {
    marks[0] = marks[1] = marks[2] = marks[3] = 0;
#pragma GCC unroll 12
    for (int k = 0; k < 12; k++) marks[k / 8] |= (uint64_t)w->marks[stops[k]] << 8 * (k % 8);
    for (int k = 12; k < w->bond_count; k++)
        marks[k / 8] |= (uint64_t)w->marks[stops[k]] << 8 * (k % 8);
}

/* A bit for each. */
static inline unsigned marked_as(const mwm_walker *w, const uint64_t marks[4], int mark) {
    const unsigned first = bytes_equal_to(marks, (uint8_t)mark);
    return w->bond_count > MWM_FEW_BONDS ? first | bytes_equal_to(marks + 2, (uint8_t)mark) << 16
                                         : first;
}

/* Of the stops beside one that have this mark, that nearest to the middle. Returns its square. */
static double nearest_beside(const mwm_walker *w, stop here, int mark, stop *nearest) {
    stop room[MWM_MAX_SHELL];
    unsigned open = 0;
    const stop *beside = stops_beside(w, here, room, &open);
    uint64_t marks[4];
    read_marks(w, beside, marks);
    double least = HUGE_VAL;
    for (open &= marked_as(w, marks, mark); open; open &= open - 1) {
        const stop other = beside[__builtin_ctz(open)];
        const double square = square_from_middle(w, other);
        *nearest = square < least ? other : *nearest;
        least = mwm_min(square, least);
    }
    return least;
}

static int mark_of(int end, int bonds) { return REACHED + 2 * bonds + end; }

static void meet(mwm_walker *w, int end, stop here) {
    stop other = 0;
    const double remoteness =
        square_from_middle(w, here) +
        nearest_beside(w, here, mark_of(1 - end, w->fronts[1 - end].bonds), &other);
    if (remoteness >= w->remoteness) return;
    w->remoteness = remoteness;
    w->meeting[end] = here;
    w->meeting[1 - end] = other;
}

/* Of the stops that have just been reached, closes those that no walk may pass. With no branch. */
static void close_stops(mwm_walker *w, front *f, int mark) {
    const double limit = w->trip.reach * w->trip.reach;
    unsigned kept = (unsigned)f->first, closed = (unsigned)w->closed_count;
    for (int k = f->first, count = f->count; k < count; k++) {
        const stop s = f->stops[k];
        mwm_fetch_fit(&w->fits, atom_at(w, s));
        const bool near = square_from_middle(w, s) < limit,
                   on = mwm_is_whole(w->crystal, atom_at(w, s));
        const unsigned passable = near & on;
        w->marks[s] = (uint8_t)(CLOSED + passable * (unsigned)(mark - CLOSED));
        f->stops[kept] = w->closed[closed] = s;
        kept += passable;
        closed += 1 - passable;
    }
    f->count = (int)kept;
    w->closed_count = (int)closed;
}

/* Takes an end's front one bond further. Returns whether it has met the other's instead. */
static bool advance(mwm_walker *w, int end) {
    front *f = &w->fronts[end];
    const int last = f->count, theirs = mark_of(1 - end, w->fronts[1 - end].bonds);
    int count = last;
    bool met = false;
    for (int k = f->first; k < last && count + w->closed_count < MOST_STOPS; k++) {
        stop room[MWM_MAX_SHELL];
        unsigned open = 0;
        const stop *beside = stops_beside(w, f->stops[k], room, &open);
        uint64_t marks[4];
        read_marks(w, beside, marks);
        if (open & marked_as(w, marks, theirs)) {
            meet(w, end, f->stops[k]);
            met = true;
        }
        for (unsigned fresh = met ? 0 : open & marked_as(w, marks, UNSEEN); fresh;
             fresh &= fresh - 1)
            w->marks[f->stops[count++] = beside[__builtin_ctz(fresh)]] = CLOSED;
    }
    f->first = last;
    f->count = count;
    if (!met) close_stops(w, f, mark_of(end, ++f->bonds));
    return met;
}

static int trace_meeting(const mwm_walker *w, uint32_t *atoms) {
    const int count = w->fronts[0].bonds + 1 + w->fronts[1].bonds;
    for (int end = 0; end < 2; end++) {
        stop here = w->meeting[end];
        for (int bonds = w->fronts[end].bonds; bonds > 0; bonds--) {
            atoms[end ? count - bonds : bonds] = atom_at(w, here);
            if (bonds > 1) nearest_beside(w, here, mark_of(end, bonds - 1), &here);
        }
        atoms[end ? count : 0] = w->trip.ends[end];
    }
    return count;
}

/* The end with the fewer stops to leave goes one bond further, until the two meet. */
int mwm_find_route(mwm_walker *w, const mwm_trip *trip, int most_bonds,
                   uint32_t atoms[MWM_LONGEST_ROUTE + 1]) {
    w->trip = *trip;
    w->remoteness = HUGE_VAL;
    w->closed_count = 0;
    front *fronts = w->fronts;
    for (int end = 0; end < 2; end++) {
        fronts[end].first = fronts[end].bonds = 0;
        fronts[end].count = 1;
        *fronts[end].stops = stop_near(w, w->trip.ends[end], w->trip.places[end]);
        w->marks[*fronts[end].stops] = (uint8_t)mark_of(end, 0);
    }
    bool met = false;
    for (int bonds = 1; bonds <= most_bonds && !met; bonds++) {
        const int end = fronts[1].count - fronts[1].first < fronts[0].count - fronts[0].first;
        if (fronts[end].first == fronts[end].count) break;
        met = advance(w, end);
    }
    const int length = met ? trace_meeting(w, atoms) : 0;
    for (int end = 0; end < 2; end++)
        for (int k = 0, count = fronts[end].count; k < count; k++)
            w->marks[fronts[end].stops[k]] = UNSEEN;
    for (int k = 0, count = w->closed_count; k < count; k++) w->marks[w->closed[k]] = UNSEEN;
    return length;
}
