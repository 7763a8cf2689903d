// From the positions of all ranks to defect atoms and their clusters.
#ifndef CSPMWM_DETECTOR_H
#define CSPMWM_DETECTOR_H

#include "clusters.h"
#include "host/csp_settings.h"

namespace cspmwm {

struct Detection {
    std::vector<double> values;    // of the owned atoms
    std::vector<int64_t> clusters; // their IDs; 0 for no defect
    std::vector<Cluster> table;

    // Over all ranks, for the diagnosis.
    double centers = 0, short_count = 0, flagged = 0;
    double cutoff = 0, default_cutoff = 0; // the second is 0 unless it was widened
};

class Detector {
  public:
    Detector(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
             const CspSettings &settings);

    // False if the next keyword is not one of `threshold`, `link` and `minsize`.
    bool parse_keyword(Arguments &arguments);

    // Collective. atoms: the owned ones.
    Detection detect(const Box &box, Atoms atoms);
    // Says, once each, what looks wrong with the settings.
    void diagnose(const Detection &found);

  private:
    struct Flags {
        std::vector<uint8_t> flags;
        double spacing = 0; // the mean nearest-neighbour distance; 0 if no atom has one
        double reach = 0;
    };

    Flags flag(const Box &box, Atoms &atoms, double cutoff, Detection &found);

    Owned owned_;
    const Ranks &ranks_;
    const Reporter &reporter_;
    const CspSettings &settings_;
    ParallelCsp csp_;
    double threshold_ = NAN, link_ = 0; // auto
    int minsize_ = 1;
    double logged_cutoff_ = 0;
    bool warned_of_empty_ = false, warned_of_flood_ = false;
};

} // namespace cspmwm
#endif
