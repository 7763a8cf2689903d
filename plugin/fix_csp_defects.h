// fix csp/defects; see docs/fix_csp_defects.md.
#ifndef CSPMWM_FIX_CSP_DEFECTS_H
#define CSPMWM_FIX_CSP_DEFECTS_H

#include "advice.h"
#include "files/fix_files.h"
#include "host/readers.h"
#include "saved_state.h"
#include "table.h"

#include "fix.h"

namespace cspmwm {

class FixCspDefects : public LAMMPS_NS::Fix {
  public:
    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    ~FixCspDefects() override;

    static constexpr const char *STYLE = "csp/defects";

    // The latest output, for the computes. These need no other rank.
    bool meets(mwm_need need) const { return detector_.meets(need); }
    const mwm_output &latest() const { return state_.output; }
    // Rank 0 gives all rows of a table, so that their order does not depend on the ranks.
    size_t local_rows(mwm_table_id table) const {
        return ranks_.me() == 0 ? latest().tables[table].rows : 0;
    }
    double total(size_t column) const;
    double value_of_atom(size_t i, size_t column) const;

    int setmask() override { return LAMMPS_NS::FixConst::END_OF_STEP; }
    void init() override;
    void setup_pre_reverse(int, int) override;
    void setup(int) override;
    void min_setup(int) override;
    void pre_reverse(int, int) override;
    void end_of_step() override;
    void post_run() override;

    double compute_vector(int index) override { return total(index); }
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
    int maxsize_restart() override { return saved_.record_size(); }
    int pack_restart(int i, double *buffer) override;

  private:
    // What tells whether a repeated step has changed anything.
    struct Summary {
        explicit Summary(const mwm_output &output);
        double became, healed;
        std::array<double, 5> defects{};
    };

    FixCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg, Arguments arguments);
    void parse_keywords(Arguments &arguments);

    bool identifies() const { return detector_.identifies; }
    void enter_run(LAMMPS_NS::bigint first_step);
    void preview();
    void advance();
    void sample(const Schedule::Turn &turn, std::vector<cspmwm_average> &averages);
    Detection detect(const std::vector<cspmwm_average> &averages);
    bool take_over(Detection &found, bool repeated);
    void show(Detection found);
    void show_nothing();
    void show_tables();
    void report(Detection found, bool repeated);
    void remember(const char *name, std::vector<int64_t> &values) const;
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
    SavedState saved_;
    Readers readers_;

    bool in_run_ = false, previews_ = false, ever_called_ = false, warned_of_gap_ = false;
    bool after_commands_ = true; // since the last sample

    State state_;                     // its output is the last, a preview of the next, or blank
    Summary reported_{state_.output}; // of the last
    Table points_;
    std::vector<double *> rows_;
};

} // namespace cspmwm
#endif
