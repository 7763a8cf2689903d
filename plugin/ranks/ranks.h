// Messages of plain records. Every method is collective, and no other file calls MPI.
#ifndef CSPMWM_RANKS_H
#define CSPMWM_RANKS_H

#include "host/reporter.h"

#include <array>
#include <numeric>
#include <vector>

namespace cspmwm {

class Ranks {
  public:
    using Counts = std::vector<size_t>;

    Ranks(MPI_Comm world, const Reporter &reporter);

    int me() const { return me_; }
    int count() const { return count_; }

    // Whole numbers are exact up to 2^53.
    template <size_t N> std::array<double, N> sum(std::array<double, N> values) const {
        reduce(values.data(), N, MPI_SUM);
        return values;
    }
    template <size_t N> std::array<double, N> max(std::array<double, N> values) const {
        reduce(values.data(), N, MPI_MAX);
        return values;
    }
    void add_up(double *values, size_t count) const { reduce(values, count, MPI_SUM); }
    double sum(double value) const { return sum<1>({value})[0]; }
    double max(double value) const { return max<1>({value})[0]; }
    int from_first(int value) const;

    // Every rank's records, in order of rank.
    template <class Record> std::vector<Record> share(const std::vector<Record> &records) const {
        const Counts counts = share_count(records.size());
        std::vector<Record> all(total(counts));
        share_bytes(records.data(), all.data(), counts, sizeof(Record));
        return all;
    }

    // Sends the next out[k] records to partners[k], and receives in[k] from it. Partnership must be
    // mutual; a rank may be its own partner.
    template <class Record>
    void swap(const std::vector<int> &partners, const Record *records, const Counts &out,
              Record *received, const Counts &in) const {
        swap_bytes(partners, records, out, received, in, sizeof(Record));
    }
    // The counts that the partners are about to send.
    Counts swap_counts(const std::vector<int> &partners, const Counts &out) const;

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
    // Bytes per rank, in the form that MPI takes.
    struct Layout {
        std::vector<int> bytes, offsets;
    };

    Layout layout(const Counts &counts, size_t size) const;
    void reduce(double *values, size_t count, MPI_Op operation) const;
    Counts share_count(size_t count) const;
    Counts scatter_counts(Counts out) const;
    void share_bytes(const void *from, void *to, const Counts &counts, size_t size) const;
    void swap_bytes(const std::vector<int> &partners, const void *from, const Counts &out, void *to,
                    const Counts &in, size_t size) const;
    void scatter_bytes(const void *from, const Counts &out, void *to, const Counts &in,
                       size_t size) const;

    MPI_Comm world_;
    const Reporter &reporter_;
    int me_ = 0, count_ = 1;
};

} // namespace cspmwm
#endif
