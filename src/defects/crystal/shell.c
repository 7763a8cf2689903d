/* The ideal shells. */
#include "shell.h"

#include <stddef.h>

const mwm_shell mwm_fcc_shell = MWM_FCC_SHELL, mwm_hcp_shell = MWM_HCP_SHELL,
                mwm_bcc_shell = MWM_BCC_SHELL;

const mwm_shell *mwm_fault_shell_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC
               ? NULL
               : mwm_shell_of(mwm_is_hexagonal(crystal) ? CSPMWM_FCC : CSPMWM_HCP);
}
