/* Fits an ideal shell, one atom per vector lane.
 *
 * Two neighbours fix trial axes, in which each takes the nearest place of the shell. If they all
 * take different ones, least squares give the map. Matrices are held as their three columns. */
#include "fit_kernels.h"

#include "base/simd_triples.h"

/* Below this and MWM_SLIGHT_STRAIN, the trial axes put all neighbours in the right places. */
#define SNUG_MISFIT(shell) ((shell)->kernel == MWM_BCC_KERNEL ? 0.05 / 14 : 0.1 / 12)
enum { BCC_TRIES = 3 };

/* Whatever is summed over the neighbours is first rounded to this. */
#define GRID 0x1p-18

/* Each shell gets its own code, in which its numbers are constants. */
static const mwm_kernel_shell FCC = MWM_FCC_SHELL, HCP = MWM_HCP_SHELL, BCC = MWM_BCC_SHELL;

typedef struct {
    triple given[MWM_LARGEST_KERNEL]; /* over the furthest */
    triple mean;
    /* About their mean, which takes out the atom's own vibration, and in the shell's units. */
    triple r[MWM_LARGEST_KERNEL];
    fvec square[MWM_LARGEST_KERNEL], furthest, scale;
    double moment; /* the sum of the shell's squared components along any axis */
    int n;
} centered;

INLINE triple neighbor_at(const mwm_neighbors *all, int i, int first) {
    return (triple){fload(all->r[i][0] + first), fload(all->r[i][1] + first),
                    fload(all->r[i][2] + first)};
}

/* Sets all but r and square. */
INLINE void take_measure(const mwm_neighbors *all, int first, int n, centered *c) {
    fvec most = {0}, sum = {0};
    for (int i = 0; i < n; i++)
        most = greater(c->square[i] = square_of(neighbor_at(all, i, first)), most);
    c->furthest = root(most);
    const fvec shrink = 1 / c->furthest;
    triple mean = {{0}, {0}, {0}};
    for (int i = 0; i < n; i++) {
        c->given[i] = rounded_triple(times(neighbor_at(all, i, first), shrink), GRID);
        mean = plus(mean, c->given[i]);
        sum += rounded_to(c->square[i] * (shrink * shrink), GRID);
    }
    c->mean = times(mean, fsplat(1.0 / n));
    c->n = n;
    c->moment = n == 12 ? 2 : 4;
    c->scale = root((sum - dot(mean, c->mean)) * fsplat(1 / (3 * c->moment)));
}

INLINE void center(centered *c) {
    const fvec shrink = 1 / c->scale;
    for (int i = 0; i < c->n; i++)
        c->square[i] = square_of(c->r[i] = times(minus(c->given[i], c->mean), shrink));
}

/* Along the sum of two vectors, across it, and normal to both. */
INLINE void triad(triple a, triple b, triple out[3]) {
    out[0] = unit(plus(a, b));
    out[2] = unit(cross(a, b));
    out[1] = cross(out[2], out[0]);
}

/* Those that take the shell's first two vectors to a and b. */
INLINE void axes_from_pair(const mwm_kernel_shell *shell, triple a, triple b, triple axes[3]) {
    triple real[3], ideal[3];
    triad(a, b, real);
    triad(splat_triple(shell->vectors[0]), splat_triple(shell->vectors[1]), ideal);
    axes[0] = combined(real, (triple){ideal[0].x, ideal[1].x, ideal[2].x});
    axes[1] = combined(real, (triple){ideal[0].y, ideal[1].y, ideal[2].y});
    axes[2] = combined(real, (triple){ideal[0].z, ideal[1].z, ideal[2].z});
}

/* A place's code is 18 + x + 3 y + 9 z. The lower ones of hcp have those of fcc. */
enum { CODES = 37 };

INLINE triple code_weights(void) { return (triple){fsplat(1), fsplat(3), fsplat(9)}; }

INLINE void swap_if(nvec swap, triple *a, triple *b) {
    const triple old = *a;
    *a = either_triple(swap, *b, old);
    *b = either_triple(swap, old, *b);
}

/* Of the 48 ways to name cubic axes, takes the one nearest to fixed directions. Most bonds then
 * join two atoms with the same axes, which is the quick case of a walk. The directions are askew,
 * so that no common orientation lies halfway between two ways. Returns the weights that give a
 * place along the old axes its code along the new. */
INLINE triple align_cubic(triple axes[3]) {
    static const double toward[3][3] = {
        {0.92, 0.33, 0.21}, {-0.38, 0.88, 0.28}, {-0.09, -0.34, 0.94}};
    triple was[3] = {{fsplat(1), {0}, {0}}, {{0}, fsplat(1), {0}}, {{0}, {0}, fsplat(1)}};
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const triple direction = splat_triple(toward[i]);
#pragma GCC unroll 2
        for (int j = i + 1; j < 3; j++) {
            const nvec swap =
                magnitude(dot(axes[i], direction)) < magnitude(dot(axes[j], direction));
            swap_if(swap, &axes[i], &axes[j]);
            swap_if(swap, &was[i], &was[j]);
        }
        was[i] = flipped_triple(was[i], dot(axes[i], direction));
        axes[i] = flipped_triple(axes[i], dot(axes[i], direction));
    }
    return combined(was, code_weights());
}

/* The neighbour that best makes the shell's first pair with a. */
INLINE triple partner_of(const mwm_kernel_shell *shell, const centered *c, triple a) {
    const fvec side = fsplat(mwm_square_distance(shell->vectors[0], shell->vectors[1])),
               radius = fsplat(shell->spacing * shell->spacing);
    triple b = c->r[1];
    fvec least = side; /* the error of a itself is more */
    for (int i = 0; i < c->n; i++) {
        const fvec error =
            magnitude(square_of(minus(c->r[i], a)) - side) + magnitude(c->square[i] - radius);
        b = either_triple(error < least, c->r[i], b);
        least = lesser(error, least);
    }
    return b;
}

/* Of those whose square is above a bound, which becomes its own. */
INLINE triple nearest_beyond(const centered *c, fvec *bound) {
    triple nearest = c->r[0];
    fvec least = fsplat(INFINITY);
    for (int i = 0; i < c->n; i++) {
        const nvec nearer = (c->square[i] < least) & (c->square[i] > *bound);
        nearest = either_triple(nearer, c->r[i], nearest);
        least = either(nearer, c->square[i], least);
    }
    *bound = least;
    return nearest;
}

/* In hcp, only basal neighbours are opposite each other. The best two such pairs give the plane. */
INLINE void hexagonal_axes(const mwm_kernel_shell *shell, const centered *c, triple axes[3]) {
    /* Each error carries the numbers of its pair in its last bits. */
    fvec least[2] = {fsplat(INFINITY), fsplat(INFINITY)};
    for (int i = 0; i < c->n; i++)
        for (int j = 0; j < i; j++) {
            const fvec square = 0x1p-20F + square_of(plus(c->r[i], c->r[j])),
                       error = (fvec)(((nvec)square & ~0xff) | (i << 4 | j));
            least[1] = lesser(greater(error, least[0]), least[1]);
            least[0] = lesser(error, least[0]);
        }
    triple lines[2] = {{{0}, {0}, {0}}, {{0}, {0}, {0}}};
    for (int k = 0; k < 2; k++)
        for (int i = 0; i < c->n; i++)
            lines[k] = plus(lines[k], minus(triple_if(((nvec)least[k] >> 4 & 15) == i, c->r[i]),
                                            triple_if(((nvec)least[k] & 15) == i, c->r[i])));
    axes_from_pair(shell, lines[0], flipped_triple(lines[1], dot(lines[0], lines[1])), axes);
}

/* A basal pair leaves two ways to set the layers beside it, half a turn apart about (1, 1, 1). The
 * product of a neighbour's components within the plane tells them apart: it is negative above the
 * plane, and below it in hcp. */
INLINE void orient_layers(const mwm_kernel_shell *shell, const centered *c, triple axes[3]) {
    const triple up = times(plus(plus(axes[0], axes[1]), axes[2]), fsplat(1.0 / 3));
    const triple across[3] = {minus(axes[0], up), minus(axes[1], up), minus(axes[2], up)};
    fvec sum = {0};
    for (int i = 0; i < c->n; i++) {
        const fvec x = dot(c->r[i], across[0]), y = dot(c->r[i], across[1]),
                   height = dot(c->r[i], up);
        sum += x * y * (x + y) * (shell->kernel == MWM_HCP_KERNEL ? magnitude(height) : height);
    }
    for (int k = 0; k < 3; k++) axes[k] = plus(up, flipped_triple(across[k], sum));
}

/* Places are in half units. Here one along each of the two largest components. */
INLINE triple nearest_fcc_place(triple q) {
    const fvec x = magnitude(q.x), y = magnitude(q.y), z = magnitude(q.z), one = fsplat(1);
    const fvec least = lesser(lesser(x, y), z), at_x = only_if(least < x, one),
               at_y = either(least < y, one, one - at_x);
    return (triple){flipped(at_x, q.x), flipped(at_y, q.y), flipped(2 - at_x - at_y, q.z)};
}

/* A corner, or else a whole unit along the largest component. */
INLINE triple nearest_bcc_place(triple q) {
    const fvec x = magnitude(q.x), y = magnitude(q.y), z = magnitude(q.z), one = fsplat(1);
    const fvec most = greater(greater(x, y), z), corner = 0.5F * (x + y + z) + 0.125F;
    const fvec at_x = only_if(x >= most, fsplat(2)), at_y = only_if(y >= most, 2 - at_x);
    const triple v = either_triple(most < corner, (triple){one, one, one},
                                   (triple){at_x, at_y, 2 - at_x - at_y});
    return (triple){flipped(v.x, q.x), flipped(v.y, q.y), flipped(v.z, q.z)};
}

INLINE triple lowered(triple q, fvec drop) { return minus(q, (triple){drop, drop, drop}); }

/* In hcp the result is in sixths, so that it is whole there too. coded: the place whose code it
 * has. */
INLINE triple nearest_place(mwm_kernel kernel, triple q, triple *coded) {
    const fvec side = q.x + q.y + q.z;
    if (kernel == MWM_HCP_KERNEL) q = lowered(q, lesser(side, fsplat(0)) * fsplat(2.0 / 3));
    const triple v = kernel == MWM_BCC_KERNEL ? nearest_bcc_place(q) : nearest_fcc_place(q);
    const fvec height = v.x + v.y + v.z;
    *coded =
        kernel == MWM_HCP_KERNEL ? either_triple(side * height < 0, times(v, fsplat(-1)), v) : v;
    return kernel == MWM_HCP_KERNEL ? lowered(times(v, fsplat(3)), only_if(side < 0, 2 * height))
                                    : v;
}

/* Newton's iteration for the orthogonal factor of a matrix that is nearly orthogonal. */
INLINE void make_orthogonal(triple m[3]) {
    for (int round = 0; round < 2; round++) {
        const triple old[3] = {m[0], m[1], m[2]};
        for (int j = 0; j < 3; j++)
            m[j] = minus(times(old[j], fsplat(1.5)),
                         times(combined(old, projected(old[j], old)), fsplat(0.5)));
    }
}

INLINE void store_columns(const triple columns[3], int first, float m[3][3][MWM_BATCH]) {
    for (int j = 0; j < 3; j++) {
        fstore(m[0][j] + first, columns[j].x);
        fstore(m[1][j] + first, columns[j].y);
        fstore(m[2][j] + first, columns[j].z);
    }
}

/* From the sums of the neighbours times their places. Returns the lanes whose error is within the
 * limit. Coincident neighbours give NaN, which is not. */
INLINE nvec finish_fit(const mwm_kernel_shell *shell, const centered *c, triple map[3], int first,
                       mwm_shell_fits *out) {
    const fvec share = fsplat((shell->kernel == MWM_HCP_KERNEL ? 1.0 / 6 : 0.5) / c->moment),
               shrink = 1 / c->scale;
    triple shape[3], rotation[3];
    fvec explained = {0}, strain = {0};
    for (int j = 0; j < 3; j++) {
        rotation[j] = shape[j] = times(map[j], share * shrink);
        map[j] = times(map[j], share * c->furthest);
        explained += square_of(shape[j]);
    }
    const fvec misfit = (fsplat(c->moment) * (3 - explained) + square_of(times(c->mean, shrink))) *
                        fsplat(1 / (shell->size * shell->spacing * shell->spacing));
    make_orthogonal(rotation);
    for (int j = 0; j < 3; j++) strain += square_of(minus(shape[j], rotation[j]));
    store_columns(map, first, out->map);
    store_columns(rotation, first, out->rotation);
    fstore(out->misfit + first, misfit);
    fstore(out->strain + first, strain);
    return MWM_ERROR_OF(misfit, strain) <
           fsplat(shell->kernel == MWM_BCC_KERNEL ? MWM_MOST_ERROR_UNRIVALLED : MWM_MOST_ERROR);
}

/* Leaves codes among the places. Returns the lanes that are close enough. */
INLINE nvec try_axes(const mwm_kernel_shell *shell, const centered *c, triple axes[3], int first,
                     mwm_shell_fits *out) {
    triple map[3] = {{{0}, {0}, {0}}}, coded[MWM_LARGEST_KERNEL];
    if (shell->kernel != MWM_BCC_KERNEL) orient_layers(shell, c, axes);

    /* The places add up to 0, so the mean drops out. */
    for (int i = 0; i < c->n; i++) {
        const triple v = nearest_place(shell->kernel, projected(c->r[i], axes), &coded[i]);
        map[0] = plus(map[0], times(c->given[i], v.x));
        map[1] = plus(map[1], times(c->given[i], v.y));
        map[2] = plus(map[2], times(c->given[i], v.z));
    }
    const triple weights = shell->kernel == MWM_HCP_KERNEL ? code_weights() : align_cubic(map);
    for (int i = 0; i < c->n; i++)
        store_words(out->place[i] + first, (wvec)(18 + truncated(dot(coded[i], weights))));
    return finish_fit(shell, c, map, first, out);
}

INLINE nvec is_snug(const mwm_kernel_shell *shell, const mwm_shell_fits *fits, int first) {
    return (fload(fits->misfit + first) < fsplat(SNUG_MISFIT(shell))) &
           (fload(fits->strain + first) < fsplat(MWM_SLIGHT_STRAIN));
}

INLINE unsigned fit_lanes(const mwm_kernel_shell *shell, const centered *c, int first,
                          mwm_shell_fits *out) {
    triple axes[3];
    if (shell->kernel == MWM_HCP_KERNEL) {
        hexagonal_axes(shell, c, axes);
        return true_bits(try_axes(shell, c, axes, first, out));
    }
    /* In bcc the first pair can be wrong even in a snug shell, which must not be missed. */
    fvec bound = fsplat(-1);
    triple a = {{0}, {0}, {0}};
    nvec close = {0};
    for (int tried = 0;
         tried < (shell->kernel == MWM_BCC_KERNEL ? BCC_TRIES : 1) && true_bits(~close); tried++) {
        a = either_triple(close, a, nearest_beyond(c, &bound));
        axes_from_pair(shell, a, partner_of(shell, c, a), axes);
        close |=
            try_axes(shell, c, axes, first, out) & (tried ? is_snug(shell, out, first) : ~close);
    }
    return true_bits(close);
}

INLINE unsigned fit_lanes_in_order(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors,
                                   int first, mwm_shell_fits *out) {
    centered c;
    take_measure(neighbors, first, shell->size, &c);
    triple map[3] = {{{0}, {0}, {0}}};
#pragma GCC unroll 14
    for (int i = 0; i < shell->size; i++)
#pragma GCC unroll 3
        for (int j = 0; j < 3; j++) {
            const int halves = (int)(2 * shell->vectors[i][j]);
            if (halves) map[j] = plus(map[j], times(c.given[i], fsplat(halves)));
        }
    triple named[3] = {map[0], map[1], map[2]};
    const nvec is_named = square_of(minus(align_cubic(named), code_weights())) == 0;
    /* No neighbour of so snug a shell is off its site. */
    finish_fit(shell, &c, map, first, out);
    return true_bits(is_snug(shell, out, first) & is_named);
}

/* Beside a vacancy, an atom of the next shell comes in, and can make the rest look like a fault. */
INLINE unsigned find_whole(const mwm_kernel_shell *shell, const centered *c) {
    const double reach = shell->reach + MWM_ON_SITE * shell->spacing;
    fvec most = {0};
    for (int i = 0; i < c->n; i++) most = greater(most, c->square[i]);
    return true_bits(most < fsplat(reach * reach));
}

INLINE unsigned fit_shell(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors, int count,
                          mwm_shell_fits *fits) {
    const int n = shell->size;
    uint8_t place_of[CODES] = {0};
    for (int k = 0; k < n; k++) {
        const double *v = (shell->kernel == MWM_HCP_KERNEL ? &FCC : shell)->vectors[k];
        place_of[(int)(18 + 2 * v[0] + 6 * v[1] + 18 * v[2])] = (uint8_t)k;
    }
    unsigned close = 0, fitting = 0;
    for (int first = 0; first < count; first += WORDS) {
        centered c;
        take_measure(neighbors, first, n, &c);
        center(&c);
        const unsigned whole = find_whole(shell, &c);
        if (whole) close |= (whole & fit_lanes(shell, &c, first, fits)) << first;
    }
    for (close &= (1U << count) - 1; close; close &= close - 1) {
        const int lane = __builtin_ctz(close);
        unsigned taken = 0;
        for (int i = 0; i < n; i++)
            taken |= 1U << (fits->place[i][lane] = place_of[fits->place[i][lane]]);
        fitting |= (unsigned)(taken == (1U << n) - 1) << lane;
    }
    return fitting;
}

static unsigned fit(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors, int count,
                    mwm_shell_fits *fits) {
    switch (shell->kernel) {
    case MWM_BCC_KERNEL: return fit_shell(&BCC, neighbors, count, fits);
    case MWM_HCP_KERNEL: return fit_shell(&HCP, neighbors, count, fits);
    default: return fit_shell(&FCC, neighbors, count, fits);
    }
}

static unsigned fit_in_order(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors,
                             mwm_shell_fits *fits) {
    unsigned snug = 0;
    for (int first = 0; first < MWM_BATCH; first += WORDS)
        snug |= (shell->kernel == MWM_BCC_KERNEL ? fit_lanes_in_order(&BCC, neighbors, first, fits)
                                                 : fit_lanes_in_order(&FCC, neighbors, first, fits))
                << first;
    return snug;
}

INLINE void quaternion_of(const triple rows[3], fvec q[4]) {
#define ELEMENT(i, j) ((j) == 0 ? rows[i].x : (j) == 1 ? rows[i].y : rows[i].z)
    const fvec multiples[4][4] = MWM_QUATERNION_MULTIPLES(ELEMENT);
    fvec most = multiples[0][0];
    for (int d = 0; d < 4; d++) q[d] = multiples[0][d];
    for (int k = 1; k < 4; k++) {
        for (int d = 0; d < 4; d++) q[d] = either(multiples[k][k] > most, multiples[k][d], q[d]);
        most = greater(multiples[k][k], most);
    }
    const fvec factor =
        fsplat(1 / MWM_TURN_UNIT) / root(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (int d = 0; d < 4; d++) q[d] *= factor;
}

INLINE triple row_of(const float m[3][MWM_BATCH], int first) {
    return (triple){fload(m[0] + first), fload(m[1] + first), fload(m[2] + first)};
}

static void describe(const mwm_kernel_shell *shell, const mwm_shell_fits *fits,
                     mwm_local_lattice lattices[MWM_BATCH]) {
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        triple rows[3], to_structure[3];
        /* The map's stretch along its own rotation, which vibration does not bias. */
        fvec size = {0}, q[4];
        for (int d = 0; d < 3; d++) {
            rows[d] = row_of(fits->rotation[d], first);
            size += dot(rows[d], row_of(fits->map[d], first)) * fsplat(1.0 / 3);
            to_structure[d] = splat_triple(shell->to_structure.row[d]);
        }
        for (int d = 0; d < 3 && shell->kernel == MWM_HCP_KERNEL; d++)
            rows[d] = projected(rows[d], to_structure);
        const fvec hand = dot(rows[0], cross(rows[1], rows[2]));
        for (int d = 0; d < 3; d++) rows[d] = flipped_triple(rows[d], hand);
        quaternion_of(rows, q);
        /* The shift leaves the nearest whole number in the low bits. */
        wvec pairs[2];
        for (size_t k = 0; k < 2; k++)
            pairs[k] = ((wvec)(q[2 * k] + 0x1.8p23F) & 0xffff) | (wvec)(q[2 * k + 1] + 0x1.8p23F)
                                                                     << 16;
        const fvec strain = fload(fits->strain + first);
        const unsigned rough = true_bits(MWM_ERROR_OF(fload(fits->misfit + first), strain) >=
                                         fsplat(MWM_SLIGHT_ERROR)),
                       strained = true_bits(strain >= fsplat(MWM_SLIGHT_STRAIN)),
                       shaken = true_bits(fload(fits->misfit + first) >= fsplat(MWM_SHAKEN));
        for (int lane = 0; lane < WORDS; lane++) {
            mwm_local_lattice *own = &lattices[first + lane];
            *own = (mwm_local_lattice){.size = size[lane],
                                       .inverted = hand[lane] < 0,
                                       .is_rough = rough >> lane & 1,
                                       .is_strained = strained >> lane & 1,
                                       .is_shaken = shaken >> lane & 1};
            for (int k = 0; k < 4; k++)
                own->orientation.part[k] = (int16_t)(pairs[k / 2][lane] >> 16 * (k % 2));
        }
    }
}

const mwm_fit_kernels MWM_FOR_THIS_ISA(mwm_fit_kernels) = {fit, fit_in_order, describe};
