package cdcl

// tiers sorts learned clauses by glue (Oh). Tier 1 stays as long as it is used
// now and then, tier 2 as long as it is used between any two reductions, and
// tier 3 competes. The limits follow which glues conflict analysis uses
// (Gstrein, Pollitt, Schidler, Fleury and Biere, "Learn to unlearn").
type tiers struct {
	one, two uint16        // the highest glue in tiers 1 and 2
	uses     [2][64]uint64 // by mode and glue; the last entry takes all higher ones
}

// Too few uses say nothing; until there are this many, the limits are 2 and 6.
const minTierUses = 1000

func (t *tiers) init() { t.one, t.two = 2, 6 }

func (t *tiers) of(stable bool) *[64]uint64 {
	if stable {
		return &t.uses[1]
	}
	return &t.uses[0]
}

func (t *tiers) count(stable bool, glue uint16) { t.of(stable)[min(glue, 63)]++ }

func (w *Worker) updateTiers() { w.tiers.update(w.mode.stable, w.opts.Tier1, w.opts.Tier2) }

// update moves the limits so that they cover the given shares of a mode's uses.
func (t *tiers) update(stable bool, one, two float64) {
	uses, total := t.of(stable), uint64(0)
	for _, n := range uses {
		total += n
	}
	if total < minTierUses {
		return
	}
	covering := func(share float64) uint16 {
		glue, sum := uint16(0), uses[0]
		for float64(sum) < share*float64(total) && int(glue) < len(uses)-1 {
			glue++
			sum += uses[glue]
		}
		return glue
	}
	t.one, t.two = covering(one), max(covering(one), covering(two))
}

// protects reports whether a clause's tier and recent use keep it from being
// a candidate in this reduction.
func (t *tiers) protects(c *clause) bool {
	return c.glue <= t.one && c.used > 0 || c.glue <= t.two && c.used == maxUsed
}
