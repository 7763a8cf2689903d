// Where LAMMPS is in time.
#include "run.h"

#include "timer.h"
#include "update.h"

using namespace LAMMPS_NS;

namespace cspmwm {

bigint Run::step() const { return update->ntimestep; }
bigint Run::first_step() const { return update->firststep; }
bigint Run::last_step() const { return update->laststep; }
int Run::steps_done() const { return update->whichflag == 1 ? update->nsteps : 0; }
bool Run::is_from_restart() const { return lmp->restart_ver > 0; }
bool Run::has_run() const { return update->first_update; }
std::string Run::units() const { return update->unit_style; }

bool Run::starts_anew() {
    const bool next_frame = update->firststep == at_init_[0] && update->laststep == at_init_[1] &&
                            update->ntimestep > at_init_[2];
    at_init_ = {update->firststep, update->laststep, update->ntimestep};
    return !next_frame;
}

bool Run::has_full_timer() const { return timer->has_full(); }

} // namespace cspmwm
