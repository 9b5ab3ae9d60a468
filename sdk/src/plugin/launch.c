/* Reads what the launchers of parallel jobs leave in the environment. */
#include <klein/runner.h>

#include <stdlib.h>

kl_launch kl_launch_find(void) {
    static const char *const names[][2] = {
        {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, /* Open MPI */
        {"PMI_RANK", "PMI_SIZE"},                         /* MPICH and its kin */
        {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},         /* srun */
    };
    for (size_t i = 0; i < KL_COUNT(names); i++) {
        const char *index = secure_getenv(names[i][0]), *count = secure_getenv(names[i][1]);
        if (index && count) return (kl_launch){strtoul(index, NULL, 10), strtoul(count, NULL, 10)};
    }
    return (kl_launch){0, 0};
}
