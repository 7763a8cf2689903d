// Takes the core's steps of identification on all ranks, with the messages between them.
#ifndef CSPMWM_IDENTIFIER_H
#define CSPMWM_IDENTIFIER_H

#include "clusters.h"

namespace cspmwm {

// Serves one output. Every method is collective.
class Identifier {
  public:
    // atoms: the owned ones, which csp has just seen.
    Identifier(const Ranks &ranks, const ParallelCsp &csp, const Box &box,
               const CspOptions &options, double spacing, Atoms atoms);
    Identifier(const Identifier &) = delete;
    Identifier &operator=(const Identifier &) = delete;
    ~Identifier() { mwm_balls_release(&scene_.balls); }

    // Of the owned atoms.
    std::vector<mwm_verdict> judge(const std::vector<uint8_t> &flags);
    // After judge(). Sets the table's counts and kinds.
    std::vector<cspmwm_point_defect> count(const OwnedAtoms &owned,
                                           std::vector<mwm_cluster_row> &table) const;
    void name_burgers_vectors(const OwnedAtoms &owned, std::vector<mwm_cluster_row> &table) const;

  private:
    std::vector<mwm_nearby> fetch_surroundings(const mwm_owned_atoms &source,
                                               const std::vector<mwm_cluster_row> &table,
                                               cspmwm_status &status) const;

    const Ranks &ranks_;
    const ParallelCsp &csp_;
    const Box &box_;
    Atoms atoms_;
    mwm_scene scene_{};
};

} // namespace cspmwm
#endif
