// The three computes that give the results of fix csp/defects by name.
#include "compute_csp_defects.h"

#include "host/hooks.h"

using namespace LAMMPS_NS;

namespace cspmwm {

ComputeByName::ComputeByName(LAMMPS *lmp, int narg, char **arg, mwm_table_id table)
    : Compute(lmp, narg, arg), table_(table),
      reporter_(lmp, std::string("Compute ") + style + " " + id) {
    Arguments arguments(lmp, std::string("compute ") + style, narg, arg);
    fix_id_ = arguments.word("the fix", "the ID of a fix csp/defects");
    if (table_ == MWM_TABLES) {
        std::vector<std::string> tables;
        for (int k = MWM_CLUSTERS; k < MWM_TABLES; k++)
            tables.emplace_back(mwm_quantities_of(static_cast<mwm_table_id>(k))->name);
        table_ = static_cast<mwm_table_id>(MWM_CLUSTERS + arguments.choice("the table", tables));
    }
    do columns_.push_back(arguments.choice("a name", names(nullptr)));
    while (!arguments.done());
    source();
    dynamic_group_allow = 1;
    set_reading(this);
}

std::vector<std::string> ComputeByName::names(const FixCspDefects *fix) const {
    const mwm_quantities &quantities = *mwm_quantities_of(table_);
    std::vector<std::string> names;
    for (size_t k = 0; k < quantities.count; k++)
        if (!fix || fix->meets(need_of(k))) names.emplace_back(quantities.all[k].name);
    return names;
}

const FixCspDefects &ComputeByName::source() const {
    const auto *fix = dynamic_cast<const FixCspDefects *>(find_fix(lmp, fix_id_));
    if (!fix) {
        const std::vector<std::string> ids = fixes_of_style(lmp, FixCspDefects::STYLE);
        reporter_.fail("there is no fix csp/defects with the ID '" + fix_id_ + "'; " +
                       (ids.empty() ? "define one first" : "the ID must be " + one_of(ids)));
    }
    for (const size_t column : columns_) {
        const mwm_quantity &quantity = mwm_quantities_of(table_)->all[column];
        if (fix->meets(need_of(column))) continue;
        const std::vector<std::string> plain = names(fix);
        const char *keyword = fix->meets(MWM_IDENTIFICATION) ? "solutes auto" : "identify yes";
        reporter_.fail(
            std::string("'") + quantity.name + "' needs '" + keyword + "' in fix " + fix_id_ +
            "; without it, " +
            (plain.empty() ? "the table must be clusters" : "a name must be " + one_of(plain)));
    }
    return *fix;
}

ComputeCspDefects::ComputeCspDefects(LAMMPS *lmp, int narg, char **arg)
    : ComputeByName(lmp, narg, arg, MWM_TOTALS) {
    vector_flag = 1;
    scalar_flag = columns_.size() == 1;
    size_vector = static_cast<int>(columns_.size());
    extscalar = extvector = 0;
    values_.resize(1, columns_.size());
    vector = values_.values();
}

void ComputeCspDefects::compute_vector() {
    const FixCspDefects &fix = source();
    values_.fill([&](size_t, size_t k) { return fix.total(columns_[k]); });
}

double ComputeCspDefects::compute_scalar() {
    compute_vector();
    return scalar = vector[0];
}

ComputeCspDefectsAtom::ComputeCspDefectsAtom(LAMMPS *lmp, int narg, char **arg)
    : ComputeByName(lmp, narg, arg, MWM_ATOMS) {
    peratom_flag = 1;
    size_peratom_cols = array_columns();
}

void ComputeCspDefectsAtom::compute_peratom() {
    const FixCspDefects &fix = source();
    const Owned owned(lmp);
    values_.resize(owned.slots(), columns_.size());
    values_.fill([&, count = owned.count()](size_t i, size_t k) {
        return i < count && owned.is_in_group(i, groupbit) ? fix.value_of_atom(i, columns_[k]) : 0;
    });
    vector_atom = values_.values();
    array_atom = size_peratom_cols ? values_.rows() : nullptr;
}

ComputeCspDefectsLocal::ComputeCspDefectsLocal(LAMMPS *lmp, int narg, char **arg)
    : ComputeByName(lmp, narg, arg, MWM_TABLES) {
    local_flag = 1;
    size_local_rows = 0;
    size_local_cols = array_columns();
}

void ComputeCspDefectsLocal::compute_local() {
    const FixCspDefects &fix = source();
    size_local_rows = static_cast<int>(fix.local_rows(table_));
    values_.resize(size_local_rows, columns_.size());
    values_.fill(
        [&](size_t row, size_t k) { return value_in(fix.latest(), table_, columns_[k], row); });
    vector_local = values_.values();
    array_local = size_local_cols ? values_.rows() : nullptr;
}

} // namespace cspmwm
