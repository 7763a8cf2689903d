// fix csp/defects; see docs/fix_csp_defects.md.
#ifndef CSPMWM_FIX_CSP_DEFECTS_H
#define CSPMWM_FIX_CSP_DEFECTS_H

#include "host/run.h"
#include "host/schedule.h"
#include "ranks/detector.h"
#include "ranks/history.h"
#include "ranks/sampler.h"
#include "ranks/text_file.h"

#include "fix.h"

#include <optional>

namespace cspmwm {

class FixCspDefects : public LAMMPS_NS::Fix {
  public:
    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    ~FixCspDefects() override;

    int setmask() override;
    void init() override;
    void setup_pre_reverse(int, int) override;
    void setup(int) override;
    void pre_reverse(int, int) override;
    void end_of_step() override;
    void post_run() override;

    double compute_vector(int index) override { return shown_counts_.at(index); }
    double compute_array(int row, int column) override;
    double memory_usage() override;

    void grow_arrays(int nmax) override;
    void copy_arrays(int from, int to, int) override { history_.move(from, to); }
    void set_arrays(int i) override { history_.slots.clear(i); }
    int pack_exchange(int i, double *buffer) override;
    int unpack_exchange(int i, double *buffer) override;

  private:
    enum { VALUE, CLUSTER, COLUMNS };
    enum { ATOMS, CLUSTERS, LARGEST, BECAME, HEALED, COUNTS };
    using Counts = std::array<double, COUNTS>;

    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg, Arguments arguments);
    void parse_keywords(Arguments &arguments);

    void enter_run(LAMMPS_NS::bigint first_step);
    void preview();
    void advance();
    void sample(const Box &box, const Schedule::Turn &turn, std::vector<cspmwm_average> &averages);
    Detection detect(const Box &box, const std::vector<cspmwm_average> &averages);
    bool publish(const Detection &found, bool repeated);
    void report(const Detection &found, bool repeated);

    Reporter reporter_;
    Owned owned_;
    Run run_;
    Schedule schedule_;
    CspSettings settings_;
    Ranks ranks_;
    History history_;
    Sampler sampler_;
    Detector detector_;
    std::optional<TextFile> file_;

    bool in_run_ = false, previews_ = false, ever_called_ = false, warned_of_gap_ = false;
    bool after_commands_ = true; // since the last sample

    Counts counts_{}, shown_counts_{}; // of the last output; of that, or a preview of the next
    std::vector<Cluster> table_;
    std::vector<double *> rows_;
};

} // namespace cspmwm
#endif
