// What the fix remembers of each atom, kept with the atom's ID wherever that goes.
#include "history.h"

#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <unordered_set>

namespace cspmwm {
namespace {

constexpr size_t MARK = sizeof(Records::Mark) / sizeof(double);
constexpr size_t AVERAGE = sizeof(cspmwm_average) / sizeof(double);
// Every rank reads a fix's global state whole.
constexpr double MOST_GATHERED_BYTES = 32e6;

} // namespace

size_t Records::width() const { return MARK + AVERAGE + columns; }

void Records::resize(size_t count) {
    marks.resize(count);
    averages.resize(count);
    outputs.resize(count * columns);
}

void Records::clear(size_t i) {
    marks[i] = {};
    averages[i] = {};
    std::fill_n(&outputs[i * columns], columns, 0.0);
}

void Records::copy(size_t from, size_t to) {
    marks[to] = marks[from];
    averages[to] = averages[from];
    std::memmove(&outputs[to * columns], &outputs[from * columns], columns * sizeof(double));
}

// The ID comes first.
void Records::pack(size_t i, double *buffer) const {
    std::memcpy(buffer, &marks[i], sizeof(Mark));
    std::memcpy(buffer + MARK, &averages[i], sizeof(cspmwm_average));
    std::copy_n(&outputs[i * columns], columns, buffer + MARK + AVERAGE);
}

void Records::unpack(size_t i, const double *buffer) {
    std::memcpy(&marks[i], buffer, sizeof(Mark));
    std::memcpy(&averages[i], buffer + MARK, sizeof(cspmwm_average));
    std::copy_n(buffer + MARK + AVERAGE, columns, &outputs[i * columns]);
}

void History::move(size_t from, size_t to) {
    slots.copy(from, to);
    slots.clear(from);
}

void History::restore(bool after_commands) {
    const LAMMPS_NS::tagint *ids = owned_.ids();
    const size_t owned = owned_.count();
    std::vector<size_t> missing;
    double renumbered = 0;
    for (size_t i = 0; i < owned; i++) {
        Records::Mark &mark = slots.marks[i];
        const auto id = static_cast<double>(ids[i]);
        if (mark.stamp == stamp_ && (mark.id == id || after_commands)) {
            renumbered += mark.id != id;
            continue;
        }
        slots.clear(i);
        missing.push_back(i);
    }
    const auto without = static_cast<double>(missing.size());
    const double unclaimed =
        static_cast<double>(copies_.marks.size()) - (static_cast<double>(owned) - without);
    const auto all = ranks_.sum<3>({without, unclaimed, renumbered});
    // After a renumbering, a new atom's ID says nothing about the old ones.
    if (all[0] > 0 && all[1] > 0 && all[2] == 0) recover(missing);
}

// Those who lack a record and those who may have it meet on a rank that the ID chooses.
void History::recover(const std::vector<size_t> &missing) {
    const LAMMPS_NS::tagint *ids = owned_.ids();
    const size_t width = slots.width();
    const auto meeting_rank = [&](double id) { return static_cast<int64_t>(id) % ranks_.count(); };
    using Parcels = std::vector<std::vector<double>>;

    std::unordered_set<double> served;
    for (size_t i = 0; i < owned_.count(); i++)
        if (slots.marks[i].stamp == stamp_) served.insert(slots.marks[i].id);
    Parcels offers(ranks_.count()), requests(ranks_.count()), answers(ranks_.count());
    for (size_t k = 0; k < copies_.marks.size(); k++) {
        if (served.count(copies_.marks[k].id)) continue;
        std::vector<double> &parcel = offers[meeting_rank(copies_.marks[k].id)];
        parcel.resize(parcel.size() + width);
        copies_.pack(k, &parcel[parcel.size() - width]);
    }
    std::unordered_map<double, size_t> slot_of;
    for (const size_t i : missing) {
        const auto id = static_cast<double>(ids[i]);
        slot_of[id] = i;
        requests[meeting_rank(id)].push_back(id);
    }

    offers = ranks_.scatter(offers);
    requests = ranks_.scatter(requests);
    std::unordered_map<double, const double *> offered;
    for (const std::vector<double> &parcel : offers)
        for (size_t at = 0; at < parcel.size(); at += width) offered[parcel[at]] = &parcel[at];
    for (int rank = 0; rank < ranks_.count(); rank++)
        for (const double id : requests[rank])
            if (const auto found = offered.find(id); found != offered.end())
                answers[rank].insert(answers[rank].end(), found->second, found->second + width);

    for (const std::vector<double> &parcel : ranks_.scatter(answers))
        for (size_t at = 0; at < parcel.size(); at += width)
            slots.unpack(slot_of.at(parcel[at]), &parcel[at]);
}

void History::save() {
    const LAMMPS_NS::tagint *ids = owned_.ids();
    const size_t owned = owned_.count();
    stamp_++;
    for (size_t i = 0; i < owned; i++) {
        slots.marks[i].id = static_cast<double>(ids[i]);
        slots.marks[i].stamp = stamp_;
    }
    copies_.columns = slots.columns;
    copies_.marks.assign(slots.marks.data(), slots.marks.data() + owned);
    copies_.averages.assign(slots.averages.data(), slots.averages.data() + owned);
    copies_.outputs.assign(slots.outputs.data(), slots.outputs.data() + owned * slots.columns);
}

std::optional<std::vector<double>> History::gather(const mwm_domain &box,
                                                   bool needs_averages) const {
    const size_t width = slots.width() + 3;
    const auto is_defect = [](const Records::Mark &mark) { return mark.cluster > 0; };
    const auto defects =
        std::count_if(slots.marks.data(), slots.marks.data() + owned_.count(), is_defect);
    const auto counts =
        ranks_.sum<2>({static_cast<double>(owned_.count()), static_cast<double>(defects)});
    const double most = MOST_GATHERED_BYTES / static_cast<double>(width * sizeof(double));
    const bool all = counts[0] <= most;
    if (!all && (needs_averages || counts[1] > most)) return {};

    std::vector<double> records;
    for (size_t i = 0; i < owned_.count(); i++) {
        if (!all && !is_defect(slots.marks[i])) continue;
        records.resize(records.size() + width);
        double *record = &records[records.size() - width];
        slots.pack(i, record);
        record[0] = static_cast<double>(owned_.ids()[i]);
        mwm_place_in(&box, owned_.positions() + 3 * i, record + slots.width());
    }
    return ranks_.share(records);
}

// The place guards against commands that have renumbered the atoms since the file was read.
void History::adopt(const mwm_domain &box, const std::vector<double> &records) {
    std::unordered_map<double, size_t> slot_of;
    for (size_t i = 0; i < owned_.count(); i++) slot_of[static_cast<double>(owned_.ids()[i])] = i;
    for (size_t at = 0; at < records.size(); at += slots.width() + 3) {
        const auto found = slot_of.find(records[at]);
        if (found == slot_of.end()) continue;
        if (mwm_is_at(&box, owned_.positions() + 3 * found->second, &records[at + slots.width()]))
            slots.unpack(found->second, &records[at]);
    }
}

double History::bytes() const {
    return static_cast<double>((slots.marks.size() + copies_.marks.size()) * slots.width() *
                               sizeof(double));
}

} // namespace cspmwm
