// The fix's state in restart files.
#include "saved_state.h"

#include <cstring>

namespace cspmwm {
namespace {

// These are stored as they lie in memory. Changing one needs a new version, and a migration.
static_assert(sizeof(mwm_track) == 240 && sizeof(Outputs::ClusterRow) == 136 &&
              sizeof(Outputs::PointRow) == 40 && sizeof(Outputs::counts) == 88);

struct Writer {
    std::vector<char> bytes;

    template <class Value> void value(const Value &from) {
        const char *start = reinterpret_cast<const char *>(&from);
        bytes.insert(bytes.end(), start, start + sizeof from);
    }
    template <class Items> void items(const Items &from) {
        value(static_cast<int64_t>(from.size()));
        for (const auto &item : from) value(item);
    }
};

struct Reader {
    const char *next;

    template <class Value> void value(Value &to) {
        std::memcpy(&to, next, sizeof to);
        next += sizeof to;
    }
    template <class Items> void items(Items &to) {
        int64_t count = 0;
        value(count);
        to.resize(count);
        for (auto &item : to) value(item);
    }
};

template <class Archive, class State> void transfer(Archive &archive, State &state) {
    auto &memory = state.memory;
    archive.items(state.settings);
    for (auto *step : {&state.progress.first, &state.progress.latest, &state.progress.done})
        archive.value(*step);
    archive.value(state.progress.whole);
    archive.value(state.stamp);
    for (auto *shape : {&memory.sampled, &memory.tracks.shape}) {
        archive.value(shape->edges);
        archive.value(shape->periodic);
    }
    archive.value(memory.outputs.counts);
    archive.items(memory.outputs.clusters);
    archive.items(memory.outputs.points);
    archive.items(memory.tracks.tracks);
    archive.value(memory.tracks.numbers);
    archive.items(state.records);
}

} // namespace

std::vector<char> SavedState::to_bytes() const {
    Writer writer;
    writer.value(VERSION);
    transfer(writer, *this);
    return writer.bytes;
}

int64_t SavedState::version_of(const char *bytes) {
    int64_t version = 0;
    Reader{bytes}.value(version);
    return version;
}

SavedState SavedState::from_bytes(const char *bytes) {
    Reader reader{bytes + sizeof VERSION};
    SavedState state;
    transfer(reader, state);
    return state;
}

} // namespace cspmwm
