/* The cell and the sites that the atoms around a probe repeat, as they were measured. */
#ifndef MWM_LEARNING_MOTIF_H
#define MWM_LEARNING_MOTIF_H

#include "ball.h"
#include "cspmwm_host.h"

enum { MWM_MOTIF_SITES = 2 * MWM_MOST_SITES }; /* a cell may prove to be a multiple of another */

typedef struct {
    double at[3];                  /* in fractions of the cell */
    double shares[MWM_MOST_TYPES]; /* of its atoms */
} mwm_motif_site;

typedef struct {
    mwm_matrix cell; /* rows, in the d of the ball */
    uint16_t types[MWM_MOST_TYPES];
    int count;
    mwm_motif_site sites[MWM_MOTIF_SITES];
    double scatter; /* the mean squared distance of the atoms from their sites */
} mwm_motif;

typedef enum {
    MWM_NO_PERIOD,
    MWM_SOME_PERIODS, /* they are the first rows of the cell; a wider ball may show more */
    MWM_NO_MOTIF,     /* the atoms repeat, but too many sit on no site, or the sites are too many */
    MWM_MOTIF_FOUND
} mwm_repetition;

/* The motif is primitive. is_widest: no wider ball can be had. */
mwm_repetition mwm_find_motif(const mwm_probe_ball *ball, bool is_widest, mwm_motif *motif);

/* Whether two sites hold much the same types. */
bool mwm_are_alike_sites(const mwm_motif_site *a, const mwm_motif_site *b);

/* What takes each site to another. */
typedef struct {
    mwm_matrix turn; /* whole numbers, from fractions to fractions */
    double shift[3];
    uint8_t sites[MWM_MOTIF_SITES];
} mwm_operation;

/* Completes an operation that has its turn, so that the first site goes to this one. Returns the
 * mean squared distance by which the sites miss like ones, or HUGE_VAL if one finds none. */
double mwm_match_sites(const mwm_motif *motif, int onto, mwm_operation *operation);

#endif
