/* What counts as crystal. Every step of identification goes by these. */
#ifndef MWM_DEFECTS_TOLERANCES_H
#define MWM_DEFECTS_TOLERANCES_H

/* In bonds: an atom this near to a site is on it. That is about Lindemann's amplitude at the
 * melting point times two, and half of the way to the site of a stacking fault. */
#define MWM_ON_SITE 0.3

/* A fit's misfit is the mean squared distance of a shell's atoms from their places, in d. Its
 * strain is the sum of the squares of its distortion. Strain alone turns bcc into fcc, so the error
 * counts both, by how far they move the atoms. Vibration near the melting point mostly stays below
 * this, and so does the strain two atoms from a dislocation. bcc as fcc has 0.023. */
#define MWM_MOST_ERROR 0.021
/* A structure with no faults has no rival that is a mere shear of it. This much holds the middle of
 * a loop of crowdions in bcc, through which a circuit must pass. */
#define MWM_MOST_ERROR_UNRIVALLED 0.028
#define MWM_ERROR_OF(misfit, strain) ((misfit) + (strain) / 3)

/* Within this error, which is 0.11 d, a shell shows its phase, as in template matching. */
#define MWM_SLIGHT_ERROR 0.012
/* Within this no other structure fits better: bcc as fcc has 0.07. */
#define MWM_SLIGHT_STRAIN 0.01

/* A misfit in bonds, and so with no strain, that few atoms have below half of the melting point. */
#define MWM_SHAKEN 0.008

/* In degrees, the usual limit of a low-angle boundary. Beyond it the cores of its dislocations
 * overlap, so no lattice goes on from one orientation into the other. */
#define MWM_LOW_ANGLE 15.0
#define MWM_LOW_ANGLE_CLOSENESS 0.9914448613738104 /* the cosine of half of it */

/* An atom may lack one in this many of its neighbours, as it does in a close-packed surface. */
enum { MWM_LACKS_ONE_IN = 3 };

#endif
