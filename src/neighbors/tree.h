/* The neighbours of lone atoms, however far away those are.
 *
 * A grid that reaches so far would list the whole sample many times over. This is a tree of boxes
 * that are halved only where a search goes, and whose periodic images are never listed. */
#ifndef MWM_NEIGHBORS_TREE_H
#define MWM_NEIGHBORS_TREE_H

#include "base/array.h"
#include "base/cell.h"

#define MWM_NO_ATOM UINT32_MAX

/* Zero-initialise. */
typedef struct {
    const double *positions;
    mwm_cell cell;
    mwm_matrix axes;    /* orthonormal, and along the cell, so that boxes fit a slab tightly */
    double steps[3][3]; /* the cell's vectors in those */
    double error;       /* the most that a distance in those is off */
    double rounding;    /* see cspmwm_workspace_set_rounding */
    MWM_ARRAY(struct mwm_tree_point) points;
    MWM_ARRAY(struct mwm_tree_node) nodes;
    MWM_ARRAY(struct mwm_tree_image) met;
    mwm_vectors vectors; /* of the last search, from the centre */
    mwm_indices atoms;
} mwm_tree;

/* Of the system's neighbours. Its positions must be in range, and outlive the tree. */
cspmwm_status mwm_tree_build(mwm_tree *tree, const cspmwm_system *system, double rounding);
/* Finds the n nearest images within the cutoff and all that may tie with those, and maybe a few
 * more. atom: the one at x, which is not its own neighbour; or MWM_NO_ATOM. */
cspmwm_status mwm_tree_search(mwm_tree *tree, const double x[3], uint32_t atom, size_t n,
                              double cutoff);
void mwm_tree_release(mwm_tree *tree);

#endif
