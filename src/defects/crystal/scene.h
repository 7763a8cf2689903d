/* The atoms that the steps of identification look at, and their local lattices. */
#ifndef MWM_DEFECTS_SCENE_H
#define MWM_DEFECTS_SCENE_H

#include "domains/halo.h"
#include "neighbors/balls.h"
#include "shell.h"

#include <string.h>

/* Of an hcp layer in fcc: another lies next to it, or one further, or fcc lies on both sides. */
enum { MWM_LONE, MWM_TOUCHING, MWM_FACING, MWM_MIRRORING };

/* Where two grains meet whose lattices do not go on into one another, no site can be trusted. */
enum { MWM_INLAND, MWM_ON_BORDER, MWM_BY_BORDER };

/* The shell's, and in diamond after those the four that lead to the other sublattice. */
enum { MWM_MAX_BONDS = 16 };

/* An atom's local lattice. */
typedef struct {
    int16_t rotation[3][3];        /* from the shell's axes to the real ones, in MWM_TURN_UNITs */
    uint8_t crystal;               /* of the shell that fits, or none */
    bool touches;                  /* in fcc, of an hcp layer: another lies next to it */
    uint8_t partner;               /* the same */
    uint16_t walkable;             /* a bit for each bond on whose place and axes both ends agree */
    uint16_t aligned;              /* and for each of those whose ends have the same axes */
    uint32_t bonds[MWM_MAX_BONDS]; /* to its neighbours: in the shell's order, if one fits */
} mwm_local_lattice;

/* Of 16. The builtin is a library call on plain x86-64. */
static inline int mwm_count_bits(unsigned bits) {
    bits -= bits >> 1 & 0x5555;
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
    bits = (bits + (bits >> 4)) & 0x0f0f;
    return (int)((bits + (bits >> 8)) & 0x1f);
}

#define MWM_TURN_UNIT (1.0 / 32000)
#define MWM_NO_BOND UINT32_MAX

/* With no fit, and room for so many bonds. */
static inline void mwm_start_local(mwm_local_lattice *local, int bonds) {
    memset(local, 0, offsetof(mwm_local_lattice, bonds));
    for (int k = bonds; k < MWM_MAX_BONDS; k++) local->bonds[k] = MWM_NO_BOND;
}

static inline mwm_matrix mwm_rotation_of(const mwm_local_lattice *local) {
    mwm_matrix m;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) m.row[i][j] = MWM_TURN_UNIT * local->rotation[i][j];
    return m;
}

/* A point's tag is the number of its open bonds to the shell, times MWM_PER_BOND, plus the crystal
 * of that shell. From MWM_GOOD on, an atom knows the crystal; the others are asked nothing. In a
 * melt, an atom below MWM_ON_LATTICE fits a shell by chance. */
enum { MWM_PER_BOND = 4, MWM_ON_LATTICE = 5 * MWM_PER_BOND, MWM_GOOD = 8 * MWM_PER_BOND };
_Static_assert((int)CSPMWM_BCC < (int)MWM_PER_BOND, "a shell's crystal fits into a tag");

/* Zero-initialise. */
typedef struct {
    cspmwm_crystal crystal;
    double spacing;       /* d: the length of the shell's shortest vectors */
    cspmwm_system system; /* open: the owned atoms, then all others within MWM_SCENE_DEPTH */
    size_t owned;
    int threads;
    mwm_halo halo;   /* that brought the others */
    mwm_balls balls; /* of all of them */
    /* Whether one process owns all atoms, and the cell is wider than twice MWM_FEW_BONDS.
     * Only the owned atoms get a local lattice then, and bonds lead across the cell's faces. */
    bool wraps;
    cspmwm_system periodic;    /* of the owned atoms */
    mwm_cell cell;             /* its own, reduced */
    mwm_local_lattice *locals; /* of the points of mwm_bonded */
    uint8_t *tags;             /* of all points, as their owners see them */
    uint32_t *grains; /* of the bonded points: a row of the table of grains, from 1; or 0 */
    uint8_t *borders; /* of the same */
    /* The mean length of the shell's unit in the whole crystal: in hcp, across c and along it. */
    double width, height;
    /* Of all processes: the atoms that can be neighbours, and those that fit. */
    double atoms, on_lattice;
    /* All atoms but those with the crystal's own shell, and all its bonds open. */
    double unsound;
    double strained; /* those that fit that shell, but might be in another lattice */
} mwm_scene;

/* Collective. The first gives the division's points the halo that bonds need, which is none if the
 * scene wraps. The second completes that, and builds the balls. */
cspmwm_status mwm_scene_build(mwm_scene *scene, mwm_division *division, cspmwm_crystal crystal,
                              double spacing);
cspmwm_status mwm_scene_index(mwm_scene *scene, mwm_division *division);
void mwm_scene_release(mwm_scene *scene);

/* Whether a ball of this radius can hold two images of a point along the cell's vector d. */
static inline bool mwm_is_narrow(const mwm_cell *cell, int d, double radius) {
    return 2 * radius * mwm_norm(cell->inverse[d]) >= 1;
}

/* Whether no two images of a point lie within a ball of this radius. */
static inline bool mwm_is_wide(const mwm_cell *cell, double radius) {
    for (int d = 0; d < cell->periodic; d++)
        if (mwm_is_narrow(cell, d, radius)) return false;
    return true;
}

/* The volume of an atom in the crystal; 0 if none fits it. */
double mwm_atomic_volume(const mwm_scene *scene);

/* In units of d. */
#define MWM_SHELL_REACH 1.55 /* an atom's shell lies within this */
#define MWM_FEW_BONDS 3.1    /* two bonds end within this */
#define MWM_SCENE_DEPTH 10.8 /* the lines need most; see circuits/reaches.h */
#define MWM_BALL_DEPTH 7.0   /* enough where walks need no images */

static inline const double *mwm_position(const mwm_scene *scene, size_t point) {
    return scene->system.positions + 3 * point;
}

static inline bool mwm_is_good(const mwm_scene *scene, size_t point) {
    return scene->tags[point] >= MWM_GOOD;
}

static inline bool mwm_is_on_lattice(const mwm_scene *scene, size_t point) {
    return scene->tags[point] >= MWM_ON_LATTICE;
}

/* Of one of the points of mwm_bonded, which will soon be read. */
static inline void mwm_fetch_local(const mwm_scene *scene, size_t point) {
    __builtin_prefetch(&scene->locals[point]);
    __builtin_prefetch(&scene->locals[point].bonds[MWM_MAX_BONDS - 5]);
}

/* For a loop over a list of those, at each step. */
static inline void mwm_fetch_ahead(const mwm_scene *scene, const uint32_t *points, size_t step,
                                   size_t count) {
    enum { AHEAD = 8 };
    for (size_t k = step ? step + AHEAD : 0; k <= step + AHEAD && k < count; k++)
        mwm_fetch_local(scene, points[k]);
}

/* An atom that is not is no part of the crystal. */
static inline bool mwm_is_neighbor(const mwm_scene *scene, size_t point) {
    return scene->system.roles[point] & CSPMWM_NEIGHBOR;
}

/* The points that have a local lattice. */
static inline const cspmwm_system *mwm_bonded(const mwm_scene *scene) {
    return scene->wraps ? &scene->periodic : &scene->system;
}

/* Collective. values: a record for each of those. Copies the owned atoms' to their images. */
static inline cspmwm_status mwm_forward_bonded(const mwm_scene *scene, void *values, size_t size) {
    return scene->wraps ? CSPMWM_OK : mwm_halo_forward(&scene->halo, values, size);
}

/* The one of those that stands for a point. */
static inline size_t mwm_bonded_point(const mwm_scene *scene, size_t point) {
    const mwm_export *exports = scene->halo.exports.memory.data;
    return scene->wraps && point >= scene->owned ? exports[point - scene->owned].atom : point;
}

/* To its shortest image, in a cell that is wide enough for it. */
void mwm_shorten(const mwm_cell *cell, double r[3]);

/* Between two of those that lie within MWM_FEW_BONDS. */
static inline void mwm_bond_vector(const mwm_scene *scene, size_t from, size_t to, double r[3]) {
    mwm_subtract(mwm_position(scene, to), mwm_position(scene, from), r);
    if (mwm_dot(r, r) >= MWM_FEW_BONDS * MWM_FEW_BONDS * scene->spacing * scene->spacing &&
        scene->wraps)
        mwm_shorten(&scene->cell, r);
}

#endif
