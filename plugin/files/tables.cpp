// The text of the cluster file and of the events file.
#include "tables.h"

#include "host/reporter.h"

namespace cspmwm {

std::string cluster_header(const std::string &label, int n, const std::string &units,
                           bool identifies) {
    std::string text = "# " + label + ", N = " + std::to_string(n) + ", units " + units +
                       ": one line per cluster\n# step";
    for (int column = 0; column < numbered_columns(MWM_CLUSTERS, identifies); column++)
        text.append(" ").append(mwm_quantities_of(MWM_CLUSTERS)->all[column].name);
    return text + "\n";
}

std::string event_header(const std::string &label, const std::string &units) {
    return "# " + label + ", units " + units +
           ": one line per event\n"
           "# step event track kind vacancies interstitials other other_kind other_vacancies "
           "other_interstitials x y z since\n";
}

void print_clusters(std::FILE *file, int64_t step, const mwm_output &output, bool identifies) {
    const int columns = numbered_columns(MWM_CLUSTERS, identifies);
    for (size_t row = 0; row < output.tables[MWM_CLUSTERS].rows; row++) {
        std::string text = std::to_string(step);
        for (int column = 0; column < columns; column++)
            text += " " + to_text(value_in(output, MWM_CLUSTERS, column, row));
        std::fprintf(file, "%s\n", text.c_str());
    }
}

void print_events(std::FILE *file, int64_t step, const mwm_output &output) {
    static const char *const TYPES[] = {"birth", "death", "merger", "split", "recombination"};
    static const char *const KINDS[] = {"none", "vacancy",     "interstitial", "fault",
                                        "twin", "dislocation", "surface",      "other"};
    for (size_t k = 0; k < output.event_count; k++) {
        const mwm_event &event = output.events[k];
        std::string text = std::to_string(step) + " " + TYPES[event.type];
        for (const mwm_contents &c : {event.track, event.other})
            text += " " + std::to_string(c.number) + " " + KINDS[c.kind] + " " +
                    std::to_string(c.vacancies) + " " + std::to_string(c.interstitials);
        for (const double x : event.place) text += " " + to_text(x);
        std::fprintf(file, "%s %s\n", text.c_str(), std::to_string(event.since).c_str());
    }
}

} // namespace cspmwm
