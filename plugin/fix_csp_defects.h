// fix csp/defects; see docs/fix_csp_defects.md.
#ifndef CSPMWM_FIX_CSP_DEFECTS_H
#define CSPMWM_FIX_CSP_DEFECTS_H

#include "advice.h"
#include "fix_files.h"
#include "saved_state.h"

#include "fix.h"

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

    double compute_vector(int index) override { return shown_.counts.at(index); }
    double compute_array(int row, int column) override;
    double memory_usage() override;

    void grow_arrays(int nmax) override;
    void copy_arrays(int from, int to, int) override { history_.move(from, to); }
    void set_arrays(int i) override { history_.slots.clear(i); }
    int pack_exchange(int i, double *buffer) override;
    int unpack_exchange(int i, double *buffer) override;

    void write_restart(FILE *file) override;
    void restart(char *bytes) override;
    int size_restart(int) override { return restart_peratom ? maxsize_restart() : 0; }
    int maxsize_restart() override { return maxexchange + 1; }
    int pack_restart(int i, double *buffer) override;
    void unpack_restart(int i, int nth) override;

  private:
    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg, Arguments arguments);
    void parse_keywords(Arguments &arguments);

    void enter_run(LAMMPS_NS::bigint first_step);
    void preview();
    void advance();
    void sample(const Schedule::Turn &turn, std::vector<cspmwm_average> &averages);
    Detection detect(const std::vector<cspmwm_average> &averages);
    std::optional<Memory> publish(const Detection &found, bool repeated);
    void show(Outputs outputs);
    void report(const Detection &found, bool repeated);
    std::string settings_in_words() const;

    Reporter reporter_;
    Owned owned_;
    Run run_;
    Schedule schedule_;
    CspSettings settings_;
    Ranks ranks_;
    History history_;
    Detector detector_;
    Advice advice_;
    FixFiles files_;

    bool in_run_ = false, previews_ = false, ever_called_ = false, warned_of_gap_ = false;
    bool after_commands_ = true; // since the last sample

    bool restored_ = false; // from a restart file

    Memory memory_;
    Outputs shown_; // the last, or a preview of the next
    std::vector<double *> rows_, point_rows_;
};

} // namespace cspmwm
#endif
