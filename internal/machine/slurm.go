package machine

// This file reads what Slurm has allocated to the process's task. By default Slurm does not
// confine a task, so the variables that it sets are all that tells of the allocation.

import (
	"cmp"
	"strings"
)

// slurmAllocation returns the task's CPUs and bytes of memory. Either is 0 if Slurm sets no limit.
func slurmAllocation(getenv func(string) string) (cpus, memory int64) {
	if getenv("SLURM_JOB_ID") == "" {
		return 0, 0
	}
	number := func(name string) int64 { return positive(getenv(name)) }
	tasks := tasksOnNode(getenv("SLURM_STEP_TASKS_PER_NODE"), number("SLURM_NODEID"))
	share := (number("SLURM_CPUS_ON_NODE") + tasks - 1) / tasks
	cpus = cmp.Or(number("SLURM_CPUS_PER_TASK"), share)
	mib := cmp.Or(number("SLURM_MEM_PER_NODE")/tasks, number("SLURM_MEM_PER_CPU")*max(cpus, share))
	return cpus, mib << 20
}

// tasksOnNode reads a list such as "2(x3),1", which gives the first three nodes two tasks each
// and the fourth node one. A batch script has no such list, and is one task.
func tasksOnNode(list string, node int64) int64 {
	for item := range strings.SplitSeq(list, ",") {
		tasks, nodes, _ := strings.Cut(strings.TrimSuffix(item, ")"), "(x")
		if node -= max(positive(nodes), 1); node < 0 {
			return max(positive(tasks), 1)
		}
	}
	return 1
}
