// fix csp/defects; see docs/fix_csp_defects.md.
#ifndef CSPMWM_FIX_CSP_DEFECTS_H
#define CSPMWM_FIX_CSP_DEFECTS_H

#include "cluster_file.h"
#include "position_average.h"

#include "fix.h"

#include <cmath>
#include <optional>

namespace cspmwm {

class FixCspDefects : public LAMMPS_NS::Fix {
  public:
    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    ~FixCspDefects() override;

    int setmask() override;
    void init() override;
    void setup_pre_force(int) override;
    void setup(int) override;
    void post_neighbor() override { average_.follow_box(); }
    void pre_force(int) override;
    void end_of_step() override { advance(); }

    double compute_vector(int index) override { return static_cast<double>(counts_.at(index)); }
    double compute_array(int row, int column) override;
    double memory_usage() override;

    void grow_arrays(int nmax) override;
    void copy_arrays(int from, int to, int) override;
    void set_arrays(int i) override;
    int pack_exchange(int i, double *buffer) override;
    int unpack_exchange(int i, double *buffer) override;

  private:
    enum { VALUE, CLUSTER, COLUMNS };
    enum { ATOMS, CLUSTERS, LARGEST, BECAME, HEALED, COUNTS };
    using Row = std::array<double, COLUMNS>;

    void parse_schedule(Arguments &arguments);
    void parse_keyword(Arguments &arguments, std::string &path);
    void begin_run();
    void advance();
    void detect(bool repeated);
    double default_link(const std::vector<double> &spacings) const;
    bool record(const std::vector<Row> &found, std::vector<Cluster> table, bool repeated);

    Analysis analysis_;
    int nrepeat_ = 1, nfreq_ = 1, minsize_ = 1;
    double threshold_ = NAN, link_ = 0; // auto
    std::optional<ClusterFile> file_;

    bool acts_before_forces_ = false, warned_of_gap_ = false;
    LAMMPS_NS::bigint first_step_ = -1, sampled_step_ = -1;
    int samples_ = 0; // in the current window, without a gap
    PositionAverage average_;

    std::vector<Row> outputs_;
    std::vector<double *> rows_;
    std::array<LAMMPS_NS::bigint, COUNTS> counts_{};
    std::vector<Cluster> table_;
};

} // namespace cspmwm
#endif
