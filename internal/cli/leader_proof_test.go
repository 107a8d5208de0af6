//go:build unix && !nocluster

package cli

// Tests of the proof file of a run on many machines.

import "testing"

func TestLRATUnderALauncher(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for _, proof := range []string{"p.lrat", "--proof-format lrat p"} {
		rank := func(number string) *process {
			p := d.command("-j 1 --cluster ticket --min-nodes 2 a.cnf " + proof)
			p.Env = append(p.Env, "SLURM_PROCID="+number, "SLURM_STEP_NUM_TASKS=2")
			return p.start()
		}
		member, leader := rank("1"), rank("0")
		member.ends(0)
		leader.ends(20)
	}
	d.run("check a.cnf --proof-format lrat --proof p.lrat", 0)
	d.run("check a.cnf --proof-format lrat --proof p", 0)
}

func TestALeaderThatWaitsInVainLeavesAnOldProof(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	for name, old := range map[string]string{"p.drat": oldProof, "p.lrat": oldLRAT} {
		d.write(name, old)
		if d.run("-t 0.5 --cluster ticket --min-nodes 2 a.cnf "+name, 0, "s UNKNOWN"); d.read(name) != old {
			t.Errorf("%s is now %.40q", name, d.read(name))
		}
	}
}
