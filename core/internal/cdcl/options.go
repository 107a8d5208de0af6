package cdcl

// Options are the search's tuning knobs. The defaults start from Kissat 4's.
type Options struct {
	Mode         int  `knob:"mode" default:"0" range:"0,3" help:"0 by worker, 1 focused, 2 stable, 3 alternate"`
	ModeInterval int  `knob:"mode-interval" default:"1000" range:"1,1e9" help:"conflicts in the first focused stretch"`
	Diversify    bool `knob:"diversify" default:"1" range:"0,1" help:"workers differ in mode, phase, order and settings"`

	Assist         float64 `knob:"assist" default:"0.33" range:"0,1000" help:"an assisting worker turns focused below this ratio of its good clauses to another's"`
	AssistFill     float64 `knob:"assist-fill" default:"0.45" range:"0,1" help:"it stays stable while its conflicts come with more than this share of the variables set"`
	AssistPatience int     `knob:"assist-patience" default:"100000" range:"0,1e9" help:"conflicts after which that share keeps it stable no more"`
	AssistInterval int     `knob:"assist-interval" default:"3000000" range:"1,1e9" help:"least ticks from one such comparison to the next"`
	AssistLength   int     `knob:"assist-length" default:"3" range:"1,1000" help:"length of such a stretch, in stretches of stable mode"`

	Assembly bool `knob:"assembly" default:"1" range:"0,1" help:"propagate in assembly where there is some; the search is the same"`

	Scores          int     `knob:"scores" default:"0" range:"0,3" help:"scores in stable mode: 0 by worker, 1 VSIDS, 2 CHB, 3 by a bandit"`
	Decay           float64 `knob:"decay" default:"0.96" range:"0.5,0.999" help:"score decay in stable mode"`
	RandomDecisions float64 `knob:"random-decisions" default:"0" range:"0,1" help:"share of the decisions that take a random variable"`
	BumpReasons     bool    `knob:"bump-reasons" default:"1" range:"0,1" help:"also bump the reasons of a learned clause's literals"`
	Minimize        bool    `knob:"minimize" default:"1" range:"0,1" help:"recursive minimisation of learned clauses"`
	Shrink          bool    `knob:"shrink" default:"1" range:"0,1" help:"replace a level's literals by one implication point"`
	Chrono          int     `knob:"chrono" default:"1000" range:"0,1e9" help:"undo one level instead of more than this many; 0 never"`

	RestartMargin float64 `knob:"restart-margin" default:"1.1" range:"1,10" help:"restart when recent glue passes the long-run glue by this factor"`
	Reluctant     int     `knob:"reluctant" default:"1024" range:"1,1e9" help:"base restart interval in stable mode"`
	ReuseTrail    bool    `knob:"reuse-trail" default:"1" range:"0,1" help:"a restart keeps decisions that would be made again"`

	Target          int     `knob:"target" default:"1" range:"0,2" help:"target phases: 0 never, 1 in stable mode, 2 always"`
	Rephase         bool    `knob:"rephase" default:"1" range:"0,1" help:"reset the phases now and then"`
	RephaseInterval int     `knob:"rephase-interval" default:"1000" range:"1,1e9" help:"base conflicts between rephasings"`
	Walk            bool    `knob:"walk" default:"1" range:"0,1" help:"local search for phases"`
	WalkMethod      int     `knob:"walk-method" default:"0" range:"0,2" help:"local search: 0 both by turns, 1 ProbSAT, 2 DDFW"`
	WalkEffort      float64 `knob:"walk-effort" default:"0.05" range:"0,10" help:"local search's share of search ticks"`
	WalkOvertime    float64 `knob:"walk-overtime" default:"6" range:"1,1000" help:"factor by which local search may pass its share while it does well"`

	ReduceInterval int     `knob:"reduce-interval" default:"100" range:"1,1e9" help:"base conflicts between reductions"`
	ReduceLow      float64 `knob:"reduce-low" default:"0.5" range:"0,1" help:"share of candidates that the first reduction deletes"`
	ReduceHigh     float64 `knob:"reduce-high" default:"0.9" range:"0,1" help:"share that later reductions approach"`
	Tier1          float64 `knob:"tier1" default:"0.4" range:"0,1" help:"share of clause uses that tier 1 covers"`
	Tier2          float64 `knob:"tier2" default:"0.9" range:"0,1" help:"share of clause uses that tiers 1 and 2 cover"`

	Vivify         bool    `knob:"vivify" default:"1" range:"0,1" help:"shorten learned clauses by propagation"`
	VivifyInterval int     `knob:"vivify-interval" default:"5000" range:"1,1e9" help:"base conflicts between vivifications"`
	VivifyEffort   float64 `knob:"vivify-effort" default:"0.25" range:"0,100" help:"vivification's share of search ticks"`
	VivifyImplied  bool    `knob:"vivify-implied" default:"1" range:"0,1" help:"delete clauses above tier 1 that vivification finds implied"`

	ImportUsed int `knob:"import-used" default:"1" range:"0,31" help:"an import's used counter: the reductions that it survives unused in tier 1"`
}
