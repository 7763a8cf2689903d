/* A pass with candidates from the tree, which settles every centre that is left. */
#ifndef MWM_NEIGHBORS_TREE_PASS_H
#define MWM_NEIGHBORS_TREE_PASS_H

#include "pass.h"
#include "tree.h"

cspmwm_status mwm_pass_over_tree(mwm_pass *pass, mwm_tree *tree);

#endif
