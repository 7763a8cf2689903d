/* The search of one ball. Coarse coordinates rule out most candidates, one per vector lane. The
 * loops run as often for one ball as for the next, since a wrong branch costs more than a row. */
#include "ball_kernels.h"

#include "base/simd_triples.h"

/* In coarse units: more than rounding two points can add to their distance. */
#define COARSE_ERROR 4.0
#define LAST_UNIT 0x1p48

enum { WAITING = 1024, MOST_ROWS = 9 * 9, MOST_CHUNKS = 96 };

/* Clamping never separates neighbours, so it costs only speed. The shift leaves the nearest whole
 * number in the low bits. */
INLINE uint64_t coarse(double per_length, double x) {
    const double shifted = mwm_max(mwm_min(x * per_length, LAST_UNIT), -LAST_UNIT) + 0x1.8p52;
    uint64_t bits = 0;
    memcpy(&bits, &shifted, sizeof bits);
    return bits;
}

INLINE uint32_t pair_of(uint64_t x, uint64_t y) {
    return ((uint32_t)x & 0xffff) | (uint32_t)y << 16;
}

static void locate(const mwm_balls *balls, const double *restrict positions, size_t count,
                   uint32_t *restrict buckets, uint32_t *restrict xy, uint32_t *restrict z) {
    typedef uint64_t wide __attribute__((vector_size(sizeof(vec))));
    typedef uint32_t narrow __attribute__((vector_size(sizeof(vec) / 2)));
    const mwm_balls b = *balls;
    for (size_t first = 0; first < count; first += LANES) {
        vec x[3];
        wide at[3];
        narrow cell[3];
        load_run(positions, first, count, x);
        for (int d = 0; d < 3; d++) {
            at[d] = (wide)(vmax(vmin(x[b.axes[d]] * b.per_length, splat(LAST_UNIT)),
                                splat(-LAST_UNIT)) +
                           0x1.8p52);
            cell[d] =
                __builtin_convertvector(at[d] >> (d ? MWM_ROW_BITS : MWM_ROW_CELL_BITS), narrow);
        }
        const narrow made[3] = {(cell[0] + cell[1] * b.stride[0] + cell[2] * b.stride[1]) & b.mask,
                                __builtin_convertvector((at[0] & 0xffff) | at[1] << 16, narrow),
                                __builtin_convertvector(at[2] & 0xffff, narrow)};
        uint32_t *const to[3] = {buckets + first, xy + first, z + first};
        for (int k = 0; k < 3; k++)
            if (first + LANES <= count)
                memcpy(to[k], &made[k], sizeof *made);
            else
                for (size_t lane = 0; first + lane < count; lane++) to[k][lane] = made[k][lane];
    }
}

/* Its candidates become hits, or join a cloud, or with neither only tell whether there is a hit. */
typedef struct {
    const mwm_balls *balls;
    const double *center;
    double radius, cloud_radius; /* the second in the unit of the index */
    mwm_hits *hits;
    mwm_cloud *cloud;
    bool found, failed;
    int64_t at[3]; /* the centre, and ... */
    double reach;  /* ... the radius, in coarse units */
    size_t count, chunk_count;
    uint32_t least_tag;
    uint32_t
        waiting[WAITING + (MOST_CHUNKS + 2 * WORDS) * WORDS]; /* candidates, and for a cloud ... */
    uint32_t tags[WAITING + (MOST_CHUNKS + 2 * WORDS) * WORDS]; /* ... their tags */
    /* Places that have yet to be sifted, a vector's worth each, and the ends of their rows. */
    uint32_t chunks[MOST_CHUNKS + 2 * WORDS], ends[MOST_CHUNKS + 2 * WORDS];
} query;

INLINE void keep_floats(float *to, fvec v, unsigned bits) {
    store_marked_words((uint32_t *)to, (wvec)v, bits);
}

static void add_to_cloud(query *q) {
    const size_t count = q->count;
    q->count = 0;
    q->failed = q->failed || !mwm_make_room_in_cloud(q->cloud, q->cloud->count + count + WORDS);
    if (q->failed) return;
    const mwm_cloud c = *q->cloud;
    const double *positions = q->balls->positions;
    wide_triple middle;
    for (int d = 0; d < 3; d++) middle.low[d] = middle.high[d] = splat(q->center[d]);
    const vec per_unit = splat(1 / q->balls->unit);
    const fvec limit = fsplat(q->cloud_radius * q->cloud_radius);
    store_words(q->waiting + count, splat_word(count ? q->waiting[0] : 0));
    size_t kept = c.count;
    for (size_t k = 0; k < count; k += WORDS) {
        const wide_triple points = load_numbered(positions, q->waiting + k);
        const triple x = scaled_gap(&middle, &points, per_unit);
        const fvec square = square_of(x);
        const unsigned near = true_bits((square < limit) & (word_numbers() < (int32_t)(count - k)));
        store_marked_words(c.points + kept, load_words(q->waiting + k), near);
        store_marked_words(c.tags + kept, load_words(q->tags + k), near);
        keep_floats(c.x[0] + kept, x.x, near);
        keep_floats(c.x[1] + kept, x.y, near);
        keep_floats(c.x[2] + kept, x.z, near);
        keep_floats(c.squares + kept, square, near);
        kept += word_count(near);
    }
    q->cloud->count = kept;
}

static void measure_waiting(query *q) {
    if (q->cloud) {
        add_to_cloud(q);
        return;
    }
    const double center[3] = {q->center[0], q->center[1], q->center[2]},
                 limit = q->radius * q->radius, *positions = q->balls->positions;
    const size_t count = q->count;
    q->count = 0;
    if (!q->hits) {
        for (size_t k = 0; k < count && !q->found; k++)
            q->found = mwm_square_distance(positions + 3 * (size_t)q->waiting[k], center) < limit;
        return;
    }
    size_t kept = q->hits->count;
    mwm_hit *hits = MWM_MAKE_ROOM(q->hits, kept + count + 1) ? q->hits->items : NULL;
    q->failed |= !hits;
    for (size_t k = 0; hits && k < count; k++) {
        const double square = mwm_square_distance(positions + 3 * (size_t)q->waiting[k], center);
        hits[kept] = (mwm_hit){square, q->waiting[k]};
        kept += square < limit;
    }
    q->hits->count = kept;
}

/* Coarse differences wrap around, which lets far points pass at times. */
INLINE void sift(query *q, bool with_tags) {
    const uint32_t *xy = q->balls->xy, *z = q->balls->z, *points = q->balls->points;
    const wvec own_xy = splat_word(pair_of((uint64_t)q->at[0], (uint64_t)q->at[1])),
               own_z = splat_word(pair_of((uint64_t)q->at[2], 0));
    const nvec limit = (nvec)splat_word((uint32_t)(q->reach * q->reach)),
               below = (nvec)splat_word(q->least_tag - 1);
    size_t next = q->count;
    for (size_t k = 0, count = q->chunk_count; k < count; k++) {
        const uint32_t place = q->chunks[k];
        const wvec last = load_words(z + place),
                   square = half_squares(half_gaps(own_xy, load_words(xy + place))) +
                            half_squares(half_gaps(own_z, last & 0xffff));
        nvec wanted = ((nvec)square < limit) & (word_numbers() < (int32_t)(q->ends[k] - place));
        if (with_tags) wanted &= (nvec)(last >> 16) > below;
        const unsigned near = true_bits(wanted);
        store_marked_words(q->waiting + next, load_words(points + place), near);
        if (with_tags) store_marked_words(q->tags + next, last >> 16, near);
        next += word_count(near);
    }
    q->count = next;
}

static void sift_chunks(query *q) {
    if (q->cloud)
        sift(q, true);
    else
        sift(q, false);
    q->chunk_count = 0;
    if (q->count >= WAITING) measure_waiting(q);
}

INLINE void add_chunks(query *q, uint32_t begin, uint32_t end) {
    do {
        const uint32_t count = (end - begin + WORDS - 1) / WORDS;
        store_words(q->chunks + q->chunk_count, begin + (wvec)word_numbers() * WORDS);
        store_words(q->ends + q->chunk_count, splat_word(end));
        q->chunk_count += count < WORDS ? count : WORDS;
        if (q->chunk_count >= MOST_CHUNKS) sift_chunks(q);
        begin += WORDS * WORDS;
    } while (begin < end);
}

/* From a coordinate within row 0 to the nearest side of other rows. */
INLINE fvec gap_to_rows(nvec rows, int32_t at) {
    const fvec middle = to_floats(rows * MWM_ROW + (MWM_ROW / 2 - at));
    return greater(magnitude(middle) - fsplat(0.5 * MWM_ROW), fsplat(0));
}

/* One row per lane. */
static void search_small_ball(query *q) {
    const mwm_balls *balls = q->balls;
    const int32_t whole = (int32_t)q->reach, side = (2 * whole >> MWM_ROW_BITS) + 2,
                  x = (int32_t)(q->at[0] % (1 << MWM_ROW_CELL_BITS)),
                  y = (int32_t)(q->at[1] % MWM_ROW), z = (int32_t)(q->at[2] % MWM_ROW);
    const uint32_t home = mwm_bucket_at(balls, q->at[0] >> MWM_ROW_CELL_BITS,
                                        q->at[1] >> MWM_ROW_BITS, q->at[2] >> MWM_ROW_BITS);
    uint32_t firsts[MOST_ROWS + 2 * WORDS], ends[MOST_ROWS + 2 * WORDS], count = 0;
    const fvec per_side = 1 / fsplat(side);
    for (int32_t row = 0; row < side * side; row += WORDS) {
        const nvec number = word_numbers() + row,
                   plane = truncated((to_floats(number) + 0.5F) * per_side),
                   j = number - plane * side + ((y - whole) >> MWM_ROW_BITS),
                   k = plane + ((z - whole) >> MWM_ROW_BITS);
        const fvec gap_y = gap_to_rows(j, y), gap_z = gap_to_rows(k, z),
                   room = fsplat(q->reach * q->reach) - gap_y * gap_y - gap_z * gap_z;
        const nvec half = truncated(root(greater(room, fsplat(0)))),
                   i = (x - half) >> MWM_ROW_CELL_BITS;
        const wvec first =
            (home + (wvec)i + (wvec)j * balls->stride[0] + (wvec)k * balls->stride[1]) &
            balls->mask;
        const unsigned met = true_bits((room > 0) & (plane < side));
        store_marked_words(firsts + count, first, met);
        store_marked_words(ends + count, first + (wvec)(((x + half) >> MWM_ROW_CELL_BITS) - i + 1),
                           met);
        count += word_count(met);
    }
    const uint32_t *start = balls->start, buckets = balls->mask + 1;
    for (uint32_t row = 0; row < count; row++) {
        if (ends[row] > buckets) {
            add_chunks(q, 0, start[ends[row] - buckets]);
            ends[row] = buckets;
        }
        add_chunks(q, start[firsts[row]], start[ends[row]]);
    }
    sift_chunks(q);
}

/* In a large ball, rows share buckets, so a point counts only for its own. */
static void pick_row(query *q, size_t begin, size_t end, int64_t j, int64_t k) {
    const mwm_balls *balls = q->balls;
    for (size_t place = begin; place < end; place++) {
        const uint32_t point = balls->points[place];
        const double *x = balls->positions + 3 * (size_t)point;
        q->waiting[q->count] = point;
        q->tags[q->count] = balls->z[place] >> 16;
        q->count += q->tags[q->count] >= q->least_tag &&
                    (int64_t)coarse(balls->per_length, x[balls->axes[1]]) >> MWM_ROW_BITS == j &&
                    (int64_t)coarse(balls->per_length, x[balls->axes[2]]) >> MWM_ROW_BITS == k;
        if (q->count == WAITING) measure_waiting(q);
    }
}

static double square_gap_to_row(int64_t row, int64_t at) {
    const int64_t below = row * MWM_ROW - at, above = -below - MWM_ROW,
                  gap = below > above ? below : above;
    return gap > 0 ? (double)gap * (double)gap : 0;
}

static void search_large_ball(query *q) {
    const int64_t whole = (int64_t)q->reach, *at = q->at;
    const uint32_t *start = q->balls->start;
    const size_t buckets = (size_t)q->balls->mask + 1;
    for (int64_t k = (at[2] - whole) >> MWM_ROW_BITS;
         k <= (at[2] + whole) >> MWM_ROW_BITS && !q->found; k++)
        for (int64_t j = (at[1] - whole) >> MWM_ROW_BITS; j <= (at[1] + whole) >> MWM_ROW_BITS;
             j++) {
            const double room =
                q->reach * q->reach - square_gap_to_row(k, at[2]) - square_gap_to_row(j, at[1]);
            if (room <= 0) continue;
            const int64_t half = (int64_t)sqrt(room), i = (at[0] - half) >> MWM_ROW_CELL_BITS;
            const size_t cells = (size_t)(((at[0] + half) >> MWM_ROW_CELL_BITS) - i) + 1,
                         first = mwm_bucket_at(q->balls, i, j, k),
                         end = first + (cells < buckets ? cells : buckets);
            pick_row(q, start[first], start[end < buckets ? end : buckets], j, k);
            if (end > buckets) pick_row(q, 0, start[end - buckets], j, k);
        }
}

/* Leaves the last candidates waiting. With an initialiser, all of the query would be cleared. */
INLINE void run_query(query *q, const mwm_balls *balls, const double center[3], double radius,
                      mwm_hits *hits, mwm_cloud *cloud, unsigned least_tag) {
    q->balls = balls;
    q->center = center;
    q->radius = radius;
    q->hits = hits;
    q->cloud = cloud;
    q->least_tag = least_tag;
    q->found = q->failed = false;
    q->count = q->chunk_count = 0;
    for (int d = 0; d < 3; d++)
        q->at[d] = (int64_t)coarse(balls->per_length, center[balls->axes[d]]);
    q->reach = mwm_min(radius * balls->per_length + COARSE_ERROR, LAST_UNIT);
    if (2 * (int64_t)q->reach < balls->apart * MWM_ROW)
        search_small_ball(q);
    else
        search_large_ball(q);
}

static bool search(const mwm_balls *balls, const double center[3], double radius, mwm_hits *hits) {
    query q;
    run_query(&q, balls, center, radius, hits, NULL, 0);
    measure_waiting(&q);
    return q.found || q.failed;
}

static bool fill_cloud(const mwm_balls *balls, const double center[3], double radius,
                       unsigned least_tag, mwm_cloud *cloud) {
    query q;
    cloud->count = 0;
    q.cloud_radius = radius;
    run_query(&q, balls, center, radius * balls->unit, NULL, cloud, least_tag);
    add_to_cloud(&q);
    const mwm_cloud c = *cloud;
    for (size_t k = c.count; !q.failed && k < c.count + MWM_CLOUD_PADDING; k += WORDS) {
        for (int d = 0; d < 3; d++) fstore(c.x[d] + k, fsplat(0));
        fstore(c.squares + k, fsplat(INFINITY));
        store_words(c.tags + k, splat_word(0));
    }
    return !q.failed;
}

const mwm_ball_kernels MWM_FOR_THIS_ISA(mwm_ball_kernels) = {locate, search, fill_cloud};
