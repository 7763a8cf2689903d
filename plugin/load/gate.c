/* The file that LAMMPS opens.
 *
 * LAMMPS binds every symbol at once and checks nothing, so a plugin for
 * another build fails obscurely or crashes. This one imports nothing from the host: it asks the
 * host what it is, and opens the real styles only if they were built for that. */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define STYLES_FILE "cspmwm_styles.so"
#define CONSTRUCTOR "_ZN9LAMMPS_NS6LAMMPSC1EiPPc" /* then the type of MPI_Comm */
#define WARNING_WITH_OLD_STRINGS "_ZN9LAMMPS_NS5Error7warningERKSsiS2_"

enum { TEXT = 160, MESSAGE = 2 * PATH_MAX };

typedef void (*function)(void);

/* ISO C has no cast from dlsym's pointer to a function. */
static function look_up(void *library, const char *name) {
    void *address = dlsym(library, name);
    function found = NULL;
    memcpy((void *)&found, (void *)&address, sizeof found);
    return found;
}

static int host_setting(void *lmp, const char *name) {
    function extract = look_up(RTLD_DEFAULT, "lammps_extract_setting");
    return extract ? ((int (*)(void *, const char *))extract)(lmp, name) : 0;
}

static const char *host_sizes(void *lmp) {
    if (host_setting(lmp, "tagint") == 8) return "bigbig";
    return host_setting(lmp, "bigint") == 8 ? "smallbig" : "smallsmall";
}

static const char *host_mpi(void) {
    function has_mpi = look_up(RTLD_DEFAULT, "lammps_config_has_mpi_support");
    if (has_mpi && !((int (*)(void))has_mpi)()) return "stubs";
    if (look_up(RTLD_DEFAULT, CONSTRUCTOR "P19ompi_communicator_t")) return "openmpi";
    return look_up(RTLD_DEFAULT, CONSTRUCTOR "i") ? "mpich" : "unknown";
}

static void describe(char *text, int version, const char *sizes, const char *mpi, int cxx11_abi) {
    static const char months[][4] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    snprintf(text, TEXT, "LAMMPS %d %s %d (%d), sizes %s, MPI %s, C++11 string ABI %d",
             version % 100, months[(version / 100 % 100 + 11) % 12], version / 10000, version,
             sizes, mpi, cxx11_abi);
}

/* A warning and no error: the folder may be on the path of runs that do not use the styles. */
static void refuse(void *lmp, const char *cause, const char *built_for, const char *host) {
    char message[MESSAGE];
    snprintf(
        message, sizeof message,
        "The csp/mwm plugin was not loaded: %s.\n"
        "  built for:   %s\n"
        "  loaded into: %s\n"
        "  Rebuild it for this LAMMPS: in the lammps-csp-mwm source folder, with this LAMMPS's\n"
        "  environment active or -DLAMMPS_SOURCE_DIR=<its src folder>, run\n"
        "  'cmake -S . -B build && cmake --build build', and set LAMMPS_PLUGIN_PATH to "
        "build/plugins",
        cause, built_for, host);
    if (host_setting(lmp, "world_rank") > 0) return;
    function report = look_up(RTLD_DEFAULT, "lammps_error");
    if (report)
        ((void (*)(void *, int, const char *))report)(lmp, 0, message);
    else
        fprintf(stderr, "WARNING: %s\n", message);
}

/* Never closed, so that `plugin unload` in one LAMMPS instance cannot pull code from another. */
static function open_styles(void) {
    static const char anchor = 0;
    Dl_info self;
    if (!dladdr(&anchor, &self)) return NULL;
    const char *slash = strrchr(self.dli_fname, '/');
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s" STYLES_FILE, slash ? (int)(slash + 1 - self.dli_fname) : 0,
             self.dli_fname);
    void *styles = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    return styles ? look_up(styles, "lammpsplugin_init_styles") : NULL;
}

__attribute__((visibility("default"))) void lammpsplugin_init(void *lmp, void *handle,
                                                              void *register_style) {
    char built_for[TEXT], host[TEXT];
    function version = look_up(RTLD_DEFAULT, "lammps_version");
    const int release = version ? ((int (*)(void *))version)(lmp) : 0;
    /* Some development snapshots add one to their date, and their headers do not tell which. */
    describe(built_for, release == HOST_LAST_VERSION ? release : HOST_VERSION, HOST_SIZES, HOST_MPI,
             HOST_CXX11_ABI);
    if (!version) {
        refuse(lmp, "this lmp exports no symbols; link it with -rdynamic, as LAMMPS's CMake does",
               built_for, "unknown");
        return;
    }
    describe(host, release, host_sizes(lmp), host_mpi(),
             !look_up(RTLD_DEFAULT, WARNING_WITH_OLD_STRINGS));
    if (strcmp(built_for, host) != 0) {
        refuse(lmp, "it was built for another LAMMPS", built_for, host);
        return;
    }

    function init = open_styles();
    if (init) {
        ((void (*)(void *, void *, void *))init)(lmp, handle, register_style);
    } else {
        const char *cause = dlerror();
        refuse(lmp, cause ? cause : "cannot open " STYLES_FILE, built_for, host);
    }
}
