/* mpi: spreads jobs over the ranks of an MPI job, and lends ranks that have none to those that have errands. */
#include "world.h"

static const kl_helpers helpers = {.offer = errands_offer, .finish = errands_finish};
static const kl_runner runner = {.size = sizeof runner, .run = broker_run, .join = world_join, .helpers = &helpers};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_RUNNER,
    .name = "mpi",
    .version = KLEIN_VERSION,
    .summary = "spreads experiments and simulation runs over the ranks of an MPI job",
    .table = &runner,
};
