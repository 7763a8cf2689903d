// What the fix remembers of each atom, kept with the atom's ID wherever that goes.
#include "history.h"

#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace cspmwm {
namespace {

constexpr size_t LABEL = sizeof(Records::Label) / sizeof(double);
constexpr size_t AVERAGE = sizeof(cspmwm_average) / sizeof(double);

static_assert(MWM_NO_ANSWER == -1, "a word of that has the same in each of its parts");

size_t bytes_of(size_t column) {
    return mwm_size_of(static_cast<mwm_number>(mwm_quantities_of(MWM_ATOMS)->all[column].type));
}

} // namespace

size_t Records::width() const { return LABEL + AVERAGE + numbered + words + 2; }

void Records::resize(size_t count) {
    labels.resize(count);
    marks.resize(count);
    grains.resize(count);
    averages.resize(count);
    by_number.resize(count * numbered, MWM_NO_ANSWER);
    by_name.resize(count * words, MWM_NO_ANSWER);
    char *next = reinterpret_cast<char *>(by_name.data());
    for (size_t k = 0; k < outputs.size(); k++)
        outputs[k].values = k < numbered ? static_cast<void *>(&by_number[k])
                                         : std::exchange(next, next + bytes_of(k));
}

void Records::clear(size_t i) {
    labels[i] = {};
    marks[i] = grains[i] = 0;
    averages[i] = {};
    std::fill_n(by_number.data() + i * numbered, numbered, MWM_NO_ANSWER);
    std::fill_n(by_name.data() + i * words, words, MWM_NO_ANSWER);
}

void Records::copy(size_t from, size_t to) {
    labels[to] = labels[from];
    marks[to] = marks[from];
    grains[to] = grains[from];
    averages[to] = averages[from];
    for (size_t k = 0; k < numbered; k++)
        by_number[to * numbered + k] = by_number[from * numbered + k];
    for (size_t k = 0; k < words; k++) by_name[to * words + k] = by_name[from * words + k];
}

// The ID comes first.
void Records::pack(size_t i, double *buffer) const {
    std::memcpy(buffer, &labels[i], sizeof(Label));
    std::memcpy(buffer + LABEL, &averages[i], sizeof(cspmwm_average));
    double *rest = std::copy_n(&by_number[i * numbered], numbered, buffer + LABEL + AVERAGE);
    if (words) std::memcpy(rest, &by_name[i * words], words * sizeof(double));
    buffer[width() - 2] = static_cast<double>(grains[i]);
    buffer[width() - 1] = static_cast<double>(marks[i]);
}

void Records::unpack(size_t i, const double *buffer) {
    std::memcpy(&labels[i], buffer, sizeof(Label));
    std::memcpy(&averages[i], buffer + LABEL, sizeof(cspmwm_average));
    const double *rest = buffer + LABEL + AVERAGE;
    std::copy_n(rest, numbered, &by_number[i * numbered]);
    if (words) std::memcpy(&by_name[i * words], rest + numbered, words * sizeof(double));
    grains[i] = static_cast<int64_t>(buffer[width() - 2]);
    marks[i] = static_cast<int64_t>(buffer[width() - 1]);
}

void History::lay_out(size_t numbered, size_t columns) {
    size_t bytes = 0;
    for (size_t k = numbered; k < columns; k++) bytes += bytes_of(k);
    slots.numbered = copies_.numbered = numbered;
    slots.words = copies_.words = (bytes + sizeof(int64_t) - 1) / sizeof(int64_t);
    for (size_t k = 0; k < columns; k++) {
        const size_t stride = sizeof(double) * (k < numbered ? numbered : slots.words);
        const uint8_t type =
            k < numbered ? uint8_t{MWM_FLOAT64} : mwm_quantities_of(MWM_ATOMS)->all[k].type;
        slots.outputs.push_back({nullptr, static_cast<uint32_t>(stride), type, true});
    }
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
        Records::Label &label = slots.labels[i];
        const auto id = static_cast<double>(ids[i]);
        if (label.stamp == stamp_ && (label.id == id || after_commands)) {
            renumbered += label.id != id;
            continue;
        }
        slots.clear(i);
        missing.push_back(i);
    }
    const auto without = static_cast<double>(missing.size());
    const double unclaimed =
        static_cast<double>(copies_.labels.size()) - (static_cast<double>(owned) - without);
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
        if (slots.labels[i].stamp == stamp_) served.insert(slots.labels[i].id);
    Parcels offers(ranks_.count()), requests(ranks_.count()), answers(ranks_.count());
    for (size_t k = 0; k < copies_.labels.size(); k++) {
        if (served.count(copies_.labels[k].id)) continue;
        std::vector<double> &parcel = offers[meeting_rank(copies_.labels[k].id)];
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
        slots.labels[i].id = static_cast<double>(ids[i]);
        slots.labels[i].stamp = stamp_;
    }
    const auto copy = [](auto &to, const auto &from, size_t count) {
        to.assign(from.data(), from.data() + count);
    };
    copy(copies_.labels, slots.labels, owned);
    copy(copies_.marks, slots.marks, owned);
    copy(copies_.grains, slots.grains, owned);
    copy(copies_.averages, slots.averages, owned);
    copy(copies_.by_number, slots.by_number, owned * slots.numbered);
    copy(copies_.by_name, slots.by_name, owned * slots.words);
}

void History::forget_outputs() {
    for (Records *records : {&slots, &copies_}) {
        std::fill(records->by_number.begin(), records->by_number.end(), MWM_NO_ANSWER);
        std::fill(records->by_name.begin(), records->by_name.end(), MWM_NO_ANSWER);
    }
}

double History::bytes() const {
    return static_cast<double>((slots.labels.size() + copies_.labels.size()) * slots.width() *
                               sizeof(double));
}

} // namespace cspmwm
