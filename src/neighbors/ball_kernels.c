/* The search of one ball. Coarse coordinates rule out most candidates, one per vector lane. */
#include "ball_kernels.h"

#include "base/simd_words.h"

/* In coarse units: more than truncating two points can add to their distance. */
#define COARSE_ERROR 4.0

enum { WAITING = 512 };

typedef struct {
    const mwm_balls *balls;
    const double *center;
    double limit;    /* squared */
    mwm_array *hits; /* or NULL, to look for just one */
    bool found, failed;
    size_t count;
    uint32_t waiting[WAITING + WORDS]; /* the candidates that have yet to be measured */
} query;

/* With no branch. */
static void measure_waiting(query *q) {
    const double center[3] = {q->center[0], q->center[1], q->center[2]}, limit = q->limit,
                 *positions = q->balls->positions;
    const size_t count = q->count;
    q->count = 0;
    if (!q->hits) {
        for (size_t k = 0; k < count; k++)
            q->found |= mwm_square_distance(positions + 3 * (size_t)q->waiting[k], center) < limit;
        return;
    }
    size_t kept = q->hits->count;
    mwm_hit *hits = (kept + count + 1) * sizeof *hits <= q->hits->memory.bytes
                        ? q->hits->memory.data
                        : mwm_extend(&q->hits->memory, kept + count + 1, sizeof *hits);
    q->failed |= !hits;
    for (size_t k = 0; hits && k < count; k++) {
        const double square = mwm_square_distance(positions + 3 * (size_t)q->waiting[k], center);
        hits[kept] = (mwm_hit){square, q->waiting[k]};
        kept += square < limit;
    }
    q->hits->count = kept;
}

/* The ball in coarse units. Its differences wrap around, which lets far points pass at times. */
typedef struct {
    wvec xy, z, limit;
} sieve;

INLINE void sift(query *q, const sieve *s, size_t begin, size_t end) {
    const uint32_t *xy = q->balls->xy, *z = q->balls->z, *points = q->balls->points;
    size_t count = q->count;
    for (size_t place = begin; place < end; place += WORDS) {
        const wvec square = half_squares(half_gaps(s->xy, load_words(xy + place))) +
                            half_squares(half_gaps(s->z, load_words(z + place)));
        const unsigned inside = end - place < WORDS ? (1U << (end - place)) - 1 : ~0U,
                       near = below_bits(square, s->limit) & inside;
        store_marked_words(q->waiting + count, load_words(points + place), near);
        count += word_count(near);
        if (count < WAITING) continue;
        q->count = count;
        measure_waiting(q);
        count = 0;
    }
    q->count = count;
}

/* In a large ball, rows of cells share buckets, so a point counts only for its own. */
static void pick_row(query *q, size_t begin, size_t end, int64_t j, int64_t k) {
    for (size_t place = begin; place < end; place++) {
        const uint32_t point = q->balls->points[place];
        const double *x = q->balls->positions + 3 * (size_t)point;
        q->waiting[q->count] = point;
        q->count += mwm_ball_coordinate(q->balls, x[1]) >> MWM_BALL_CELL_BITS == j &&
                    mwm_ball_coordinate(q->balls, x[2]) >> MWM_BALL_CELL_BITS == k;
        if (q->count == WAITING) measure_waiting(q);
    }
}

/* Squared, from a coarse coordinate to the nearest side of a cell. */
static inline double gap_to(int64_t cell, int64_t at) {
    const int64_t below = cell * MWM_BALL_CELL - at, above = -below - MWM_BALL_CELL,
                  gap = below > above ? below : above;
    return gap > 0 ? (double)gap * (double)gap : 0;
}

static void search_rows(query *q, double radius) {
    const mwm_balls *balls = q->balls;
    const mwm_ball_point c = mwm_ball_point_of(balls, q->center);
    const double reach = mwm_min(radius * balls->per_unit + COARSE_ERROR, MWM_LAST_BALL_UNIT);
    const int64_t whole = (int64_t)reach;
    const bool is_small = 2 * whole < balls->apart * MWM_BALL_CELL;
    const sieve s = {splat_word(mwm_xy_of(c)), splat_word((uint16_t)c.at[2]),
                     splat_word(is_small ? (uint32_t)(reach * reach) : 0)};
    const size_t buckets = balls->mask + 1;
    for (int64_t k = (c.at[2] - whole) >> MWM_BALL_CELL_BITS;
         k <= (c.at[2] + whole) >> MWM_BALL_CELL_BITS && !q->found; k++) {
        const double left = reach * reach - gap_to(k, c.at[2]);
        for (int64_t j = (c.at[1] - whole) >> MWM_BALL_CELL_BITS;
             j <= (c.at[1] + whole) >> MWM_BALL_CELL_BITS; j++) {
            const double room = left - gap_to(j, c.at[1]);
            if (room <= 0) continue;
            const int64_t half = (int64_t)sqrt(room), i = (c.at[0] - half) >> MWM_BALL_CELL_BITS;
            const size_t cells = (size_t)(((c.at[0] + half) >> MWM_BALL_CELL_BITS) - i) + 1;
            size_t first = mwm_bucket_at(balls, i, j, k),
                   end = first + (cells < buckets ? cells : buckets);
            for (;; first = 0, end -= buckets) {
                const size_t begin = balls->start[first],
                             stop = balls->start[end < buckets ? end : buckets];
                if (is_small)
                    sift(q, &s, begin, stop);
                else
                    pick_row(q, begin, stop, j, k);
                if (end <= buckets) break;
            }
        }
        if (!q->hits) measure_waiting(q);
    }
    measure_waiting(q);
}

static bool search(const mwm_balls *balls, const double center[3], double radius, mwm_array *hits) {
    query q; /* with an initialiser, all of it would be cleared */
    q.balls = balls;
    q.center = center;
    q.limit = radius * radius;
    q.hits = hits;
    q.found = q.failed = false;
    q.count = 0;
    search_rows(&q, radius);
    return q.found || q.failed;
}

const mwm_ball_kernels MWM_FOR_THIS_ISA(mwm_ball_kernels) = {search};
