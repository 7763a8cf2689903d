// The text of the cluster file and of the events file.
#ifndef CSPMWM_TABLES_H
#define CSPMWM_TABLES_H

#include "host/core.h"

#include <cstdio>
#include <string>

namespace cspmwm {

std::string cluster_header(const std::string &label, int n, const std::string &units,
                           bool identifies);
std::string event_header(const std::string &label, const std::string &units);
void print_clusters(std::FILE *file, int64_t step, const mwm_output &output, bool identifies);
void print_events(std::FILE *file, int64_t step, const mwm_output &output);

} // namespace cspmwm
#endif
