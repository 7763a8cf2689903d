/* Fits an ideal shell, one atom per vector lane.
 *
 * Two neighbours fix trial axes, in which each takes the nearest place of the shell. If they all
 * take different ones, least squares give the map. Matrices are held as their three columns. */
#include "fit_kernels.h"

#include "base/simd_triples.h"

/* Vibration at the melting point stays below the first, and a dislocation's strain two atoms from
 * its core below the second. */
#define MAX_MISFIT 0.3
#define MAX_STRAIN 0.08

/* The neighbours about their mean, which takes out the atom's own vibration, in the shell's units.
 */
typedef struct {
    triple r[MWM_MAX_SHELL];
    vec square[MWM_MAX_SHELL], offset_square, scale;
    double moment; /* the sum of the shell's squared components along any axis */
    int n;
} centered;

INLINE void center(const mwm_batch *batch, int first, int n, centered *c) {
    triple mean = {splat(0), splat(0), splat(0)};
    for (int i = 0; i < n; i++) {
        c->r[i] = load_triple(batch->r[i], first);
        mean = plus(mean, c->r[i]);
    }
    mean = times(mean, splat(1.0 / n));
    vec sum = splat(0);
    for (int i = 0; i < n; i++) sum += c->square[i] = square_of(c->r[i] = minus(c->r[i], mean));
    c->n = n;
    c->moment = n == 12 ? 2 : 4;
    c->scale = vsqrt(sum * (1 / (3 * c->moment)));
    const vec shrink = 1 / c->scale;
    for (int i = 0; i < n; i++) {
        c->r[i] = times(c->r[i], shrink);
        c->square[i] *= shrink * shrink;
    }
    c->offset_square = square_of(times(mean, shrink));
}

/* Along the sum of two vectors, across it, and normal to both. */
INLINE void triad(triple a, triple b, triple out[3]) {
    out[0] = unit(plus(a, b));
    out[2] = unit(cross(a, b));
    out[1] = cross(out[2], out[0]);
}

/* Those that take the shell's first two vectors to a and b. */
INLINE void axes_from_pair(const mwm_shell *shell, triple a, triple b, triple axes[3]) {
    triple real[3], ideal[3];
    triad(a, b, real);
    triad(splat_triple(shell->vectors[0]), splat_triple(shell->vectors[1]), ideal);
    axes[0] = combined(real, (triple){ideal[0].x, ideal[1].x, ideal[2].x});
    axes[1] = combined(real, (triple){ideal[0].y, ideal[1].y, ideal[2].y});
    axes[2] = combined(real, (triple){ideal[0].z, ideal[1].z, ideal[2].z});
}

/* Of the 48 ways to name cubic axes, takes the one nearest to fixed directions. Most bonds then
 * join two atoms with the same axes, which is the quick case of a walk. The directions are askew,
 * so that no common orientation lies halfway between two ways. */
INLINE void align_cubic(triple axes[3]) {
    static const double toward[3][3] = {
        {0.92, 0.33, 0.21}, {-0.38, 0.88, 0.28}, {-0.09, -0.34, 0.94}};
    for (int i = 0; i < 3; i++) {
        const triple direction = splat_triple(toward[i]);
        for (int j = i + 1; j < 3; j++) {
            const triple own = axes[i], other = axes[j];
            const vec a = vabs(dot(own, direction)), b = vabs(dot(other, direction));
            axes[i] = triple_if_less(a, b, other, own);
            axes[j] = triple_if_less(a, b, own, other);
        }
        axes[i] = flipped_triple(axes[i], dot(axes[i], direction));
    }
}

/* From the nearest neighbour, and the one that best makes the first pair with it. */
INLINE void cubic_axes(const mwm_shell *shell, const centered *c, triple axes[3]) {
    triple a = c->r[0], b = c->r[1];
    vec least = c->square[0];
    for (int i = 1; i < c->n; i++) {
        a = triple_if_less(c->square[i], least, c->r[i], a);
        least = if_less(c->square[i], least, c->square[i], least);
    }
    const double side = mwm_square_distance(shell->vectors[0], shell->vectors[1]);
    least = splat(side); /* the error of a itself is more */
    for (int i = 0; i < c->n; i++) {
        const vec error = vabs(square_of(minus(c->r[i], a)) - side) +
                          vabs(c->square[i] - shell->spacing * shell->spacing);
        b = triple_if_less(error, least, c->r[i], b);
        least = if_less(error, least, error, least);
    }
    axes_from_pair(shell, a, b, axes);
}

/* In hcp, only basal neighbours are opposite each other. The best two such pairs give the plane. */
INLINE void hexagonal_axes(const mwm_shell *shell, const centered *c, triple axes[3]) {
    vec least[2] = {splat(INFINITY), splat(INFINITY)};
    triple lines[2] = {c->r[0], c->r[1]};
    for (int i = 0; i < c->n; i++)
        for (int j = 0; j < i; j++) {
            const vec error = square_of(plus(c->r[i], c->r[j]));
            const triple line = minus(c->r[i], c->r[j]);
            lines[1] = triple_if_less(error, least[0], lines[0],
                                      triple_if_less(error, least[1], line, lines[1]));
            least[1] =
                if_less(error, least[0], least[0], if_less(error, least[1], error, least[1]));
            lines[0] = triple_if_less(error, least[0], line, lines[0]);
            least[0] = if_less(error, least[0], error, least[0]);
        }
    axes_from_pair(shell, lines[0], flipped_triple(lines[1], dot(lines[0], lines[1])), axes);
}

/* A basal pair leaves two ways to set the layers beside it, half a turn apart about (1, 1, 1). The
 * product of a neighbour's components within the plane tells them apart: it is negative above the
 * plane, and below it in hcp. */
INLINE void orient_layers(const mwm_shell *shell, const centered *c, triple axes[3]) {
    const triple up = times(plus(plus(axes[0], axes[1]), axes[2]), splat(1.0 / 3));
    const triple across[3] = {minus(axes[0], up), minus(axes[1], up), minus(axes[2], up)};
    vec sum = splat(0);
    for (int i = 0; i < c->n; i++) {
        const triple p = projected(c->r[i], across);
        const vec height = dot(c->r[i], up);
        sum += p.x * p.y * p.z * (shell->crystal == CSPMWM_HCP ? vabs(height) : height);
    }
    for (int k = 0; k < 3; k++) axes[k] = plus(up, flipped_triple(across[k], -sum));
}

/* Half a unit along the two largest components. */
INLINE triple nearest_fcc_place(triple q) {
    const vec x = vabs(q.x), y = vabs(q.y), z = vabs(q.z), half = splat(0.5), zero = splat(0);
    const vec least = vmin(vmin(x, y), z);
    const vec at_x = if_less(least, x, half, zero), at_y = if_less(least, y, half, half - at_x);
    return (triple){flipped(at_x, q.x), flipped(at_y, q.y), flipped(1 - at_x - at_y, q.z)};
}

/* A corner, or else a whole unit along the largest component. */
INLINE triple nearest_bcc_place(triple q) {
    const vec x = vabs(q.x), y = vabs(q.y), z = vabs(q.z), one = splat(1), half = splat(0.5);
    const vec most = vmax(vmax(x, y), z), corner = 0.5 * (x + y + z) + 0.125;
    const vec at_x = if_less(x, most, splat(0), one), at_y = if_less(y, most, splat(0), 1 - at_x);
    const triple v = triple_if_less(most, corner, (triple){half, half, half},
                                    (triple){at_x, at_y, 1 - at_x - at_y});
    return (triple){flipped(v.x, q.x), flipped(v.y, q.y), flipped(v.z, q.z)};
}

/* In the basal plane, in the lanes where side is negative. */
INLINE triple mirrored(triple q, vec side) {
    const vec drop = if_less(side, splat(0), (q.x + q.y + q.z) * (2.0 / 3), splat(0));
    return minus(q, (triple){drop, drop, drop});
}

/* A place's code is 18 + 2 x + 6 y + 18 z. The lower ones of hcp have those of fcc. */
enum { CODES = 37 };

INLINE triple nearest_place(cspmwm_crystal crystal, triple q, vec *code) {
    const vec side = q.x + q.y + q.z;
    const triple v = crystal == CSPMWM_BCC
                         ? nearest_bcc_place(q)
                         : nearest_fcc_place(crystal == CSPMWM_HCP ? mirrored(q, side) : q);
    *code = 2 * v.x + 6 * v.y + 18 * v.z;
    if (crystal == CSPMWM_HCP) *code = if_less(side * (v.x + v.y + v.z), splat(0), -*code, *code);
    *code += 18;
    return crystal == CSPMWM_HCP ? mirrored(v, side) : v;
}

/* Newton's iteration for the orthogonal factor of a matrix that is nearly orthogonal. */
INLINE void make_orthogonal(triple m[3]) {
    for (int round = 0; round < 2; round++) {
        const triple old[3] = {m[0], m[1], m[2]};
        for (int j = 0; j < 3; j++)
            m[j] = minus(times(old[j], splat(1.5)),
                         times(combined(old, projected(old[j], old)), splat(0.5)));
    }
}

typedef struct {
    vec codes[MWM_MAX_SHELL], misfit, strain;
    triple map[3], rotation[3];
} lane_fits;

INLINE void fit_lanes(const mwm_shell *shell, const centered *c, lane_fits *out) {
    triple axes[3], map[3] = {{{0}, {0}, {0}}};
    if (shell->crystal == CSPMWM_HCP)
        hexagonal_axes(shell, c, axes);
    else
        cubic_axes(shell, c, axes);
    if (shell->crystal != CSPMWM_BCC) orient_layers(shell, c, axes);
    if (shell->crystal != CSPMWM_HCP) align_cubic(axes);

    for (int i = 0; i < c->n; i++) {
        const triple v = nearest_place(shell->crystal, projected(c->r[i], axes), &out->codes[i]);
        map[0] = plus(map[0], times(c->r[i], v.x));
        map[1] = plus(map[1], times(c->r[i], v.y));
        map[2] = plus(map[2], times(c->r[i], v.z));
    }
    vec explained = splat(0);
    for (int j = 0; j < 3; j++) {
        out->rotation[j] = map[j] = times(map[j], splat(1 / c->moment));
        out->map[j] = times(map[j], c->scale);
        explained += square_of(map[j]);
    }
    out->misfit =
        (c->moment * (3 - explained) + c->offset_square) * (1 / (shell->spacing * shell->spacing));
    make_orthogonal(out->rotation);
    out->strain = splat(0);
    for (int j = 0; j < 3; j++) out->strain += square_of(minus(map[j], out->rotation[j]));
}

INLINE void take_lane(const triple columns[3], int lane, mwm_matrix *m) {
    for (int j = 0; j < 3; j++) {
        m->row[0][j] = columns[j].x[lane];
        m->row[1][j] = columns[j].y[lane];
        m->row[2][j] = columns[j].z[lane];
    }
}

static unsigned fit(const mwm_shell *shell, const mwm_batch *batch, mwm_shell_fit *fits) {
    const int n = shell->size > 12 ? MWM_MAX_SHELL : 12; /* known bounds unroll the loops */
    uint8_t place_of[CODES] = {0};
    for (int k = 0; k < n; k++) {
        const int8_t *v = (shell->crystal == CSPMWM_HCP ? &mwm_fcc_shell : shell)->sixths[k];
        place_of[(unsigned)(54 + v[0] + 3 * v[1] + 9 * v[2]) / 3] = (uint8_t)k;
    }
    unsigned fitting = 0;
    for (int first = 0; first < batch->count; first += LANES) {
        centered c;
        lane_fits all;
        center(batch, first, n, &c);
        fit_lanes(shell, &c, &all);
        /* Coincident neighbours give NaN, which fails here. */
        const unsigned close =
            less_bits(all.misfit, splat(MAX_MISFIT)) & less_bits(all.strain, splat(MAX_STRAIN));
        for (int lane = 0; lane < LANES && first + lane < batch->count; lane++) {
            if (!(close >> lane & 1)) continue;
            mwm_shell_fit *one = &fits[first + lane];
            unsigned taken = 0;
            for (int i = 0; i < n; i++) {
                const int place = place_of[(int)all.codes[i][lane]];
                taken |= 1U << place;
                one->neighbor[place] = (uint8_t)i;
            }
            fitting |= (unsigned)(taken == (1U << n) - 1) << (first + lane);
            take_lane(all.map, lane, &one->map);
            take_lane(all.rotation, lane, &one->rotation);
            one->misfit = all.misfit[lane];
            one->strain = all.strain[lane];
        }
    }
    return fitting;
}

const mwm_fit_kernels MWM_FOR_THIS_ISA(mwm_fit_kernels) = {fit};
