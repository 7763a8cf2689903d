/* Fits the crystal's shell to atoms. */
#ifndef MWM_DEFECTS_LOCAL_LATTICES_H
#define MWM_DEFECTS_LOCAL_LATTICES_H

#include "shell_book.h"

/* Collective. Sets the scene's locals, tags and sizes, and leaves the book empty. */
cspmwm_status mwm_fit_local_lattices(const mwm_division *division, mwm_scene *scene,
                                     mwm_shell_book *book);

#endif
