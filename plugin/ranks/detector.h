// From the positions of all ranks to defect atoms, their clusters, and what those are.
#ifndef CSPMWM_DETECTOR_H
#define CSPMWM_DETECTOR_H

#include "clusters.h"
#include "host/csp_settings.h"

namespace cspmwm {

// Over the group, on all ranks.
struct Totals {
    double centers = 0, short_count = 0, flagged = 0;
    double cutoff = 0, default_cutoff = 0; // the second is 0 unless it was widened
    double link = 0, spacing = 0;          // 0 if no atom has enough neighbours
    cspmwm_crystal likelier = CSPMWM_NO_CRYSTAL;

    bool mostly_short() const { return 2 * short_count > centers; }
};

struct Detection {
    OwnedAtoms atoms;
    std::vector<mwm_cluster_row> table;
    std::vector<cspmwm_point_defect> points;
    Totals totals;
};

class Detector {
  public:
    Detector(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
             const CspSettings &settings);

    double threshold = NAN, link = 0; // auto
    int minsize = 1;
    bool identifies = false;

    // False if the next keyword is not one of those.
    bool parse_keyword(Arguments &arguments);
    void check_keywords(const Arguments &arguments) const;

    // Collective. atoms: the owned ones, of which the centres are the group.
    Detection detect(const Box &box, Atoms atoms);

    const ParallelCsp &csp() const { return csp_; }

  private:
    struct Flags {
        std::vector<double> values;
        std::vector<uint8_t> flags;
        Totals totals;
    };

    Flags flag(const Box &box, Atoms &atoms, const std::vector<uint8_t> &roles, double cutoff);
    Flags flag_widening(const Box &box, Atoms &atoms, const std::vector<uint8_t> &roles);
    cspmwm_crystal likelier_crystal(const Box &box, Atoms atoms, double spacing) const;

    Owned owned_;
    const Ranks &ranks_;
    const CspSettings &settings_;
    ParallelCsp csp_;
    bool checked_crystal_ = false;
};

} // namespace cspmwm
#endif
