/* Finds the sets of lines that close on themselves, and measures what they enclose. */
#ifndef MWM_DEFECTS_LOOPS_H
#define MWM_DEFECTS_LOOPS_H

#include "base/array.h"
#include "base/cell.h"
#include "defects/results/detection.h"

typedef struct {
    double center[3];
    double radius;            /* of its lines around that ... */
    double thickness;         /* ... and along the normal */
    double normal[3];         /* 0 unless it is flat */
    double burgers[3];        /* of all its lines together, along that; only its direction */
    cspmwm_shape shape;       /* a loop, a tetrahedron or other */
    const mwm_line *line;     /* the longest */
    bool has_several_vectors; /* its lines differ in their b */
} mwm_loop;
typedef MWM_ARRAY(mwm_loop) mwm_loops;

/* Appends those that lie in a grain, and do not go round the cell. False if memory ran out. */
bool mwm_find_loops(const mwm_lines *lines, const mwm_cell *cell, mwm_loops *loops);

/* Sets a unit vector along which the rows lie most, and returns the share of their squares that
 * does. */
double mwm_main_direction(const mwm_matrix *rows, double direction[3]);

#endif
