package cli

// This file finds a process's rank under a launcher such as mpirun or srun, which gives
// all ranks the same command.

import (
	"fmt"
	"strconv"
)

// launch is a process's place among those that a launcher has started together. The
// number of ranks is 0 if the launcher does not tell it.
type launch struct {
	launched    bool
	rank, ranks int
}

// launchers has the environment variables for the rank and the number of ranks. Where one launcher
// may run inside another, the inner comes first, since its ranks inherit the outer's variables.
var launchers = []struct{ rank, ranks string }{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, // Open MPI
	{"PMI_RANK", "PMI_SIZE"},                         // MPICH and Intel MPI
	{"PALS_RANKID", ""},                              // HPE's PALS
	{"PMIX_RANK", ""},                                // PRRTE, and others that serve PMIx
	{"FLUX_TASK_RANK", "FLUX_JOB_SIZE"},
	{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}, // A batch script also has SLURM_PROCID, but is not a rank.
}

// launchOf takes the rank from the first launcher whose variables are set. The number of
// ranks may come from a later launcher that gives the same rank, as with srun --mpi=pmix.
func launchOf(getenv func(string) string) (found launch, _ error) {
	for _, names := range launchers {
		counts := names.ranks != ""
		if getenv(names.rank) == "" || counts && getenv(names.ranks) == "" {
			continue
		}
		rank, err := strconv.Atoi(getenv(names.rank))
		if err != nil || rank < 0 {
			return launch{}, fmt.Errorf("the launcher's %s=%q is no rank", names.rank, getenv(names.rank))
		}
		if !found.launched {
			found = launch{launched: true, rank: rank}
		}
		if counts && rank == found.rank {
			if found.ranks, err = strconv.Atoi(getenv(names.ranks)); err != nil || rank >= found.ranks {
				return launch{}, fmt.Errorf("the launcher's %s=%q is no number of ranks for rank %d", names.ranks, getenv(names.ranks), rank)
			}
			break
		}
	}
	return found, nil
}
