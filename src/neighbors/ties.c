/* The choice among neighbours when N splits a shell.
 *
 * Tied vectors are taken one at a time, each time the one that best balances those already taken.
 * The keys are angles among the neighbours, so atoms that any symmetry relates get equal values.
 * Only among vectors that the angles cannot tell apart do the coordinate axes decide. */
#include "ties.h"

#include "base/geometry.h"

enum {
    KEYS = 6,
    /* Tied vectors whose keys are held at once. No lattice has so large a shell so near. */
    MAX_TIED = 256
};

/* Far above the noise that the tie tolerance admits, far below a real difference in angle. */
#define KEY_TOLERANCE 1e-6
/* What the keys make of the noise in a squared distance. */
#define NOISE_GAIN 8

/* In order of precedence, the lowest wins:
 * 0    the projection on the sum of the vectors taken
 * 1    how well it opposes single ones of them
 * 2    how well it opposes the other tied vectors
 * 3-5  its direction */
typedef struct {
    double key[KEYS];
} merit;

/* Lowest for opposite vectors. Not a polynomial, so that a sum tells sets of angles apart. */
static double opposition(double cosine) { return -1 / (1.2345 + cosine); }

static void scaled_vector(const mwm_candidates *block, size_t k, double scale, double r[3]) {
    mwm_kept_vector(block, k, r);
    for (int d = 0; d < 3; d++) r[d] *= scale;
}

static void note_taken(merit *merits, size_t count, const double taken[3]) {
    for (size_t k = 0; k < count; k++) {
        double cosine = mwm_dot(&merits[k].key[3], taken);
        merits[k].key[0] += cosine;
        merits[k].key[1] += opposition(cosine);
    }
}

/* Moves the kept candidates up to a squared distance to the front of those from `first` on. */
static size_t partition(mwm_candidates *block, size_t first, double square) {
    for (size_t k = first; k < block->kept; k++)
        if (block->square[k] <= square) mwm_swap_kept(block, first++, k);
    return first;
}

/* Of an absurdly large shell, the MAX_TIED vectors that come first by direction stay. */
static void thin_out(mwm_candidates *block, size_t inner, size_t end, double scale) {
    for (size_t place = inner; place < inner + MAX_TIED; place++)
        for (size_t k = place + 1; k < end; k++) {
            double a[3], b[3];
            scaled_vector(block, k, scale, a);
            scaled_vector(block, place, scale, b);
            if (mwm_precedes(a, b, 3, KEY_TOLERANCE)) mwm_swap_kept(block, place, k);
        }
}

static void rate(const mwm_candidates *block, size_t inner, size_t tied, double scale,
                 merit *merits) {
    for (size_t k = 0; k < tied; k++) {
        merits[k] = (merit){{0}};
        scaled_vector(block, inner + k, scale, &merits[k].key[3]);
        for (size_t j = 0; j < k; j++) {
            double score = opposition(mwm_dot(&merits[k].key[3], &merits[j].key[3]));
            merits[k].key[2] += score;
            merits[j].key[2] += score;
        }
    }
    for (size_t k = 0; k < inner; k++) {
        double r[3];
        scaled_vector(block, k, scale, r);
        note_taken(merits, tied, r);
    }
}

/* Keeps the candidates up to the end of the shell, and returns how many come before it. */
static size_t find_shell(mwm_candidates *block, double square, double width) {
    block->kept = partition(block, 0, square + width);
    return square > 0 ? partition(block, 0, square - width) : 0;
}

bool mwm_break_ties(mwm_candidates *block, size_t n, double nth_square) {
    double width = mwm_tie_width(block, nth_square);
    size_t inner = find_shell(block, nth_square, width);
    /* Rounded positions bring two together by chance, but hardly a third. */
    if (block->rounding > 0 && block->kept < inner + 3) {
        width = nth_square * MWM_TIE;
        inner = find_shell(block, nth_square, width);
    }
    const size_t end = block->kept;
    block->kept = n;
    if (end == n) return false;
    if (inner >= n || nth_square == 0) return true; /* the tied ones all lie on the centre */

    double scale = 1 / sqrt(nth_square);
    size_t tied = end - inner;
    if (tied > MAX_TIED) {
        thin_out(block, inner, end, scale);
        tied = MAX_TIED;
    }
    const double tolerance = mwm_max(KEY_TOLERANCE, NOISE_GAIN * width / nth_square);
    merit merits[MAX_TIED];
    rate(block, inner, tied, scale, merits);
    for (size_t taken = 0; inner + taken < n && taken < tied; taken++) {
        size_t best = taken;
        for (size_t k = taken + 1; k < tied; k++)
            if (mwm_precedes(merits[k].key, merits[best].key, KEYS, tolerance)) best = k;
        merit winner = merits[best];
        merits[best] = merits[taken];
        mwm_swap_kept(block, inner + taken, inner + best);
        note_taken(merits + taken + 1, tied - taken - 1, &winner.key[3]);
    }
    return true;
}
