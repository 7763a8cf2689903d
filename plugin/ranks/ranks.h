// Messages of plain records, and the core's table of operations in its MPI form.
// Every method is collective, and no other file calls MPI.
#ifndef CSPMWM_RANKS_H
#define CSPMWM_RANKS_H

#include "host/core.h"
#include "host/reporter.h"

#include <array>
#include <numeric>
#include <vector>

namespace cspmwm {

class Ranks {
  public:
    using Counts = std::vector<size_t>;

    Ranks(MPI_Comm world, const Reporter &reporter);

    Ranks(const Ranks &) = delete;
    Ranks &operator=(const Ranks &) = delete;

    const mwm_processes &processes() const { return processes_; }
    int me() const { return processes_.rank; }
    int count() const { return processes_.count; }
    // Not collective. For a rank on which the core has reported a lack of memory.
    [[noreturn]] void fail_for_memory() const;

    // Whole numbers are exact up to 2^53.
    template <size_t N> std::array<double, N> sum(std::array<double, N> values) const {
        reduce(values.data(), N, MPI_SUM);
        return values;
    }
    template <size_t N> std::array<double, N> max(std::array<double, N> values) const {
        reduce(values.data(), N, MPI_MAX);
        return values;
    }
    double sum(double value) const { return sum<1>({value})[0]; }
    double max(double value) const { return max<1>({value})[0]; }
    int from_first(int value) const;

    // Sends parcels[r] to rank r, for all ranks. This is for rare events: it does not scale.
    template <class Record>
    std::vector<std::vector<Record>>
    scatter(const std::vector<std::vector<Record>> &parcels) const {
        std::vector<Record> records;
        Counts out;
        for (const auto &parcel : parcels) {
            records.insert(records.end(), parcel.begin(), parcel.end());
            out.push_back(parcel.size());
        }
        const Counts in = scatter_counts(out);
        std::vector<Record> received(total(in));
        scatter_bytes(records.data(), out, received.data(), in, sizeof(Record));
        std::vector<std::vector<Record>> arrived;
        const Record *next = received.data();
        for (const size_t count : in) {
            arrived.emplace_back(next, next + count);
            next += count;
        }
        return arrived;
    }

    static size_t total(const Counts &counts) {
        return std::accumulate(counts.begin(), counts.end(), size_t{0});
    }

  private:
    bool fits(const size_t *counts, size_t parts, size_t size) const;
    void reduce(double *values, size_t count, MPI_Op operation) const;
    bool gather(const void *from, void *to, const size_t *counts, size_t size) const;
    bool exchange(const int *partners, size_t partner_count, const void *from, const size_t *out,
                  void *to, const size_t *in, size_t size) const;
    Counts scatter_counts(Counts out) const;
    void scatter_bytes(const void *from, const Counts &out, void *to, const Counts &in,
                       size_t size) const;

    MPI_Comm world_;
    const Reporter &reporter_;
    mwm_processes processes_{};
    mutable bool too_large_ = false; // a message was
};

} // namespace cspmwm
#endif
