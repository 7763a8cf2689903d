/* The atoms that the steps of identification look at, and what those find for each. */
#ifndef MWM_DEFECTS_SCENE_H
#define MWM_DEFECTS_SCENE_H

#include "base/lattice.h"
#include "neighbors/balls.h"
#include "shell.h"

typedef struct {
    cspmwm_crystal crystal;
    double spacing;       /* d: the length of the shell's shortest vectors */
    cspmwm_system system; /* open: the owned atoms, then all others within mwm_scene_depth */
    size_t owned;
    int threads;
    mwm_balls balls; /* of all of them */
    /* Optional. The periodic system of the owned atoms, if no ball of the scene's depth reaches
     * around its cell. Only they get a local lattice then, and bonds lead across the cell's faces.
     */
    const cspmwm_system *ring;
    mwm_lattice cell;        /* of the ring */
    const uint32_t *sources; /* with a ring: the owned atom of each other point */
} mwm_scene;

/* In units of d. */
#define MWM_SHELL_REACH 1.55 /* an atom's shell lies within this */
#define MWM_LINE_REACH 4.5   /* cores this near help to measure a line */

/* The widest Burgers circuit, in d. Edge dislocations that do not split have wide cores. */
static inline double mwm_circuit_reach(cspmwm_crystal crystal) {
    if (crystal == CSPMWM_FCC) return 2.15;
    return crystal == CSPMWM_BCC ? 3.25 : 2.9;
}

/* A verdict rests on the local lattices this near: a circuit's, or in fcc those three layers off.
 */
#define MWM_LATTICE_REACH 3.7
#define MWM_LAYER_SHELL_REACH 1.1 /* of the shells in those layers */

/* Holds the lines' reach, and the shells of those lattices. The widest circuit is that of bcc. */
static inline double mwm_scene_depth(double spacing) {
    const double shells = mwm_max(mwm_circuit_reach(CSPMWM_BCC) + MWM_SHELL_REACH,
                                  MWM_LATTICE_REACH + MWM_LAYER_SHELL_REACH);
    return mwm_max(shells, MWM_LINE_REACH) * spacing;
}

static inline const double *mwm_position(const mwm_scene *scene, size_t point) {
    return scene->system.positions + 3 * point;
}

/* The points that have a local lattice. */
static inline const cspmwm_system *mwm_bonded(const mwm_scene *scene) {
    return scene->ring ? scene->ring : &scene->system;
}

/* Between two of those that are a few bonds apart. */
static inline void mwm_bond_vector(const mwm_scene *scene, size_t from, size_t to, double r[3]) {
    mwm_subtract(mwm_position(scene, to), mwm_position(scene, from), r);
    if (!scene->ring ||
        mwm_dot(r, r) < MWM_LINE_REACH * MWM_LINE_REACH * scene->spacing * scene->spacing)
        return;
    double shift[3] = {0};
    for (int d = 0; d < scene->cell.periodic; d++)
        shift[d] = -mwm_round(mwm_dot(scene->cell.inverse[d], r));
    mwm_lattice_shift(&scene->cell, r, shift, r);
}

/* Of an hcp layer in fcc: whether another lies next to it, or one further. */
enum { MWM_LONE, MWM_TOUCHING, MWM_FACING };

/* An atom's local lattice. */
typedef struct {
    int16_t rotation[3][3];        /* from the shell's axes to the real ones, in MWM_TURN_UNITs */
    uint8_t crystal;               /* of the shell that fits, or none */
    uint8_t height;                /* in hcp, c/a over the ideal one, in 128ths */
    uint8_t partner;               /* in fcc, of an hcp layer */
    uint16_t walkable;             /* a bit for each bond on whose place and axes both ends agree */
    uint16_t aligned;              /* and for each of those whose ends have the same axes */
    uint32_t bonds[MWM_MAX_SHELL]; /* to its neighbours: in the shell's order, if one fits */
} mwm_local_lattice;

#define MWM_TURN_UNIT (1.0 / 32000)
#define MWM_NO_BOND UINT32_MAX

static inline mwm_matrix mwm_rotation_of(const mwm_local_lattice *local) {
    mwm_matrix m;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) m.row[i][j] = MWM_TURN_UNIT * local->rotation[i][j];
    return m;
}

/* What is known of a flagged atom. */
typedef struct {
    uint8_t kind;     /* a cspmwm_kind; CSPMWM_KIND_OTHER until its cluster has been counted */
    float circuit;    /* the radius of the tightest Burgers circuit that fails to close, in d */
    float burgers[3]; /* in real axes, and in units of the lattice constant a; up to sign */
    float length;
} mwm_verdict;

#endif
