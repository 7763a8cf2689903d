/* Walks the lattice from bond to bond, and gives each atom ideal coordinates. */
#ifndef MWM_DEFECTS_WALK_H
#define MWM_DEFECTS_WALK_H

#include "defects/crystal/scene.h"

/* Symmetry operations are held in 81sts, which is exact through four twins, and coordinates in the
 * 486ths of a cubic unit that this makes of a shell's sixths. */
enum { MWM_WHOLE_TURN = 81, MWM_WHOLE_STEP = 6 * MWM_WHOLE_TURN };

typedef struct {
    uint64_t at; /* three coordinates in one number, which adds up as they do; 0 until visited */
    int8_t turn[3][3]; /* takes its shell's axes to those of the walk's first atom */
} mwm_ideal;

enum { MWM_IDEAL_BITS = 21 }; /* for each coordinate: 2,157 cubic units either way */

static inline void mwm_unpack(uint64_t at, int32_t v[3]) {
    const uint64_t half = UINT64_C(1) << (MWM_IDEAL_BITS - 1);
    for (int d = 0; d < 3; d++, at = (at + half) >> MWM_IDEAL_BITS)
        v[d] = (int32_t)((at + half) & (2 * half - 1)) - (int32_t)half;
}

/* A second route to an atom: the last bond, and the ideal place that it would make of the atom. */
typedef void (*mwm_on_conflict)(void *context, uint32_t slot, int bond, const mwm_ideal *first,
                                const mwm_ideal *second);

/* Its atoms are numbered by slot. */
typedef struct {
    const mwm_local_lattice *locals;
    const uint32_t *points; /* of each slot; NULL if they are the same */
    const uint32_t *slots;  /* of each point, then; count or more if it has none */
    uint32_t count;
    mwm_ideal *ideals; /* [count], zero at first */
    uint32_t *queue;   /* [count] */
    mwm_on_conflict on_conflict;
    void *context;
} mwm_walk;

/* Visits all slots. A bond into another crystal is taken only when no other is left. A
 * grain is then entered once, and the cuts in it stay few and simple. */
void mwm_walk_by_grain(const mwm_walk *walk);

/* Visits the atoms that hang together with a slot. Returns how many; the queue lists them. */
uint32_t mwm_walk_from(const mwm_walk *walk, uint32_t seed);

static inline bool mwm_same_turn(const mwm_ideal *a, const mwm_ideal *b) {
    int square = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            square += (a->turn[i][j] - b->turn[i][j]) * (a->turn[i][j] - b->turn[i][j]);
    return square < 50;
}

#endif
