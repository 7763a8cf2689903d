// Ghosts of our own, made from the owned points alone, by messages between neighbouring ranks.
#ifndef CSPMWM_HALO_H
#define CSPMWM_HALO_H

#include "territories.h"

#include <algorithm>
#include <memory>

namespace cspmwm {

class Halo {
  public:
    struct Image {
        uint32_t owned, route;
    };
    template <class Record> struct Reply {
        size_t point;
        Record record;
    };

    // Collective. Appends to the atoms every image of a neighbour that lies within range of this
    // rank's territory.
    Halo(const Ranks &ranks, const Box &box, Territories::Routes routes, Atoms &atoms);

    // In whole lattice vectors.
    const Vec &shift_of(const Image &image) const { return routes_.routes[image.route].shift; }

    // Collective. Sets values[point] of each appended point to what its owner makes of its Image.
    template <class Record, class Make> void forward(std::vector<Record> &values, Make make) const {
        const std::unique_ptr<Record[]> records(new Record[images_.size()]);
        in_parallel(threads_, images_.size(), [&](size_t begin, size_t end) {
            std::transform(images_.data() + begin, images_.data() + end, &records[begin], make);
        });
        values.resize(owned_ + Ranks::total(in_));
        ranks_.swap(routes_.partners, records.get(), out_, values.data() + owned_, in_);
    }
    template <class Record> void forward(std::vector<Record> &values) const {
        forward(values, [&](const Image &image) { return values[image.owned]; });
    }

    // Collective. Takes records for appended points, and returns those for owned ones.
    template <class Record>
    std::vector<Reply<Record>> reply(std::vector<Reply<Record>> replies) const {
        std::sort(replies.begin(), replies.end(),
                  [](const auto &a, const auto &b) { return a.point < b.point; });
        Ranks::Counts out(in_.size());
        size_t partner = 0, first = owned_;
        for (Reply<Record> &reply : replies) {
            while (reply.point >= first + in_[partner]) first += in_[partner++];
            reply.point -= first;
            out[partner]++;
        }
        const Ranks::Counts in = ranks_.swap_counts(routes_.partners, out);
        std::vector<Reply<Record>> received(Ranks::total(in));
        ranks_.swap(routes_.partners, replies.data(), out, received.data(), in);
        auto next = received.begin();
        for (partner = first = 0; partner < in.size(); first += out_[partner++])
            for (size_t k = 0; k < in[partner]; k++, ++next)
                next->point = images_[first + next->point].owned;
        return received;
    }

  private:
    void select(const Box &box, const Atoms &atoms, size_t first_route, size_t route_count);

    const Ranks &ranks_;
    Territories::Routes routes_;
    size_t owned_;
    int threads_;
    std::vector<Image> images_; // to send, in order of route
    Ranks::Counts out_, in_;
};

} // namespace cspmwm
#endif
