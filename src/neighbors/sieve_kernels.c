/* The sieve's loops, one candidate per vector lane. */
#include "sieve_kernels.h"

#include "base/simd_words.h"

#include <math.h>

INLINE void copy_piece(uint32_t *to, const uint32_t *from) {
    for (int k = 0; k < MWM_OVERRUN; k += WORDS) store_words(to + k, load_words(from + k));
}

/* Whole pieces are copied, past the run's end: most runs take one, so the branch predicts. */
static bool gather(mwm_sieve *sieve, const mwm_grid *grid, size_t bucket) {
    const mwm_grid g = *grid;
    size_t filled = 0;
    for (size_t k = 0; k < g.stencil_count; k++) {
        const mwm_span run = mwm_grid_run(&g, bucket, k);
        if (run.end > g.buckets) return false;
        const size_t begin = g.start[run.begin], end = filled + (g.start[run.end] - begin);
        if (end > MWM_SIEVED) return false;
        size_t from = begin;
        do {
            copy_piece(sieve->xy + filled, g.sorted.xy + from);
            copy_piece(sieve->z + filled, g.sorted.z + from);
            copy_piece(sieve->point + filled, g.sorted.label + from);
            from += MWM_OVERRUN;
            filled += MWM_OVERRUN;
        } while (filled < end);
        filled = end;
    }
    sieve->count = filled;
    store_words(sieve->xy + filled, splat_word(0));
    store_words(sieve->z + filled, splat_word(MWM_FAR));
    return true;
}

/* The square that has exactly `rank` below it, or 0. Counting those below each is more work than a
 * selection, but has no branch. */
INLINE uint32_t square_of_rank(const uint32_t *squares, size_t count, uint32_t rank) {
    uint64_t matches = 0;
    for (size_t k = 0; k < count; k += WORDS) {
        const wvec mine = load_words(squares + k);
        wvec below = {0};
        for (size_t j = 0; j < count; j += 4)
            for (int more = 0; more < 4; more++)
                below = count_below(below, splat_word(squares[j + more]), mine);
        const unsigned bits = equal_bits(below, splat_word(rank));
        matches |= (uint64_t)bits << k;
    }
    return matches ? squares[__builtin_ctzll(matches)] : 0;
}

static bool pick(mwm_sieve *sieve, const mwm_grid *grid, size_t place, size_t n, uint32_t limit,
                 int lane) {
    const uint32_t own = grid->sorted.label[place], own_z = grid->sorted.z[place];
    const wvec xy = splat_word(grid->sorted.xy[place]), z = splat_word(own_z & ~MWM_FAR);
    /* The stores below overlap, and would be many times slower across the edge of a page. */
    uint32_t *squares = sieve->scratch + (-(uintptr_t)sieve->scratch / 4 & 63);
    uint32_t *points = squares + MWM_SIEVED + 64;
    const size_t count = sieve->count;
    size_t kept = 0;
    for (size_t k = 0; k < count; k += WORDS) {
        const wvec square = half_squares(half_gaps(xy, load_words(sieve->xy + k))) +
                            half_squares(half_gaps(z, load_words(sieve->z + k)));
        const unsigned near = below_bits(square, splat_word(limit));
        store_marked_words(squares + kept, square, near);
        store_marked_words(points + kept, load_words(sieve->point + k), near);
        kept += word_count(near);
    }
    const size_t itself = !(own_z & MWM_FAR), wanted = n + itself;
    sieve->glimpsed = kept > itself ? kept - itself : 0;
    if (kept < wanted || kept > MWM_RANKED) return false;
    store_words(squares + kept, splat_word(limit));
    store_words(points + kept, splat_word(own));
    const uint32_t next = kept > wanted ? square_of_rank(squares, kept, (uint32_t)wanted) : limit;

    uint32_t *picked = sieve->shells.points[lane];
    for (size_t k = 0; k < kept; k += WORDS) {
        const wvec point = load_words(points + k);
        const unsigned bits = below_bits(load_words(squares + k), splat_word(next)) &
                              ~equal_bits(point, splat_word(own));
        store_marked_words(picked, point, bits);
        picked += word_count(bits);
    }
    sieve->center[lane] = own;
    sieve->next[lane] = next;
    return next > 0;
}

/* Sets the vectors from begin to end, and returns the least and the largest square. */
INLINE void measure_some(mwm_sieve *sieve, const double *positions, int first, size_t begin,
                         size_t end, vec *least, vec *most) {
    mwm_shells *shells = &sieve->shells;
    const double *at[LANES];
    vec center[3], x[3];
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = positions + 3 * (size_t)sieve->center[first + lane];
    load_points(at, center);
    *least = splat(INFINITY);
    *most = splat(0);
    for (size_t k = begin; k < end; k++) {
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = positions + 3 * (size_t)shells->points[first + lane][k];
        load_points(at, x);
        for (int d = 0; d < 3; d++) store(&shells->batch.r[k][d][first], x[d] -= center[d]);
        const vec square = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
        *least = vmin(*least, square);
        *most = vmax(*most, square);
    }
}

static void measure(mwm_sieve *sieve, const double *positions, size_t n) {
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        vec least, nth;
        measure_some(sieve, positions, first, 0, n, &least, &nth);
        store(sieve->nth + first, nth);
    }
}

INLINE vec squared_if_positive(vec v) { return vmax(v, splat(0)) * v; }

static unsigned prove(mwm_sieve *sieve, const double *positions, size_t n,
                      const mwm_margins *margins) {
    const mwm_patch_lattice *lattice = sieve->shells.lattice;
    const double unit = (1 - MWM_TIE) * lattice->unit;
    unsigned proved = 0;
    measure(sieve, positions, n);
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        const vec slack = load(margins->slack + first) * lattice->unit + margins->doubt,
                  clear = squared_if_positive(
                      vmin(lattice->next * unit - slack, splat(margins->radius))),
                  nth = load(sieve->nth + first);
        store(sieve->shells.apart + first,
              squared_if_positive(lattice->shortest * unit - 2 * slack));
        unsigned sure = less_bits(nth, clear);
        if (lattice->count > n) {
            vec least, most;
            measure_some(sieve, positions, first, n, lattice->count, &least, &most);
            sure &= less_bits(most, clear) &
                    less_bits(nth + 4 * margins->doubt * lattice->next * unit, least);
        }
        proved |= sure << first;
    }
    return proved;
}

const mwm_sieve_kernels MWM_FOR_THIS_ISA(mwm_sieve_kernels) = {gather, pick, measure, prove};
