package parity

// This file decides when a worker uses its optional matrices. They pay for their ticks from a balance, and each
// conflict whose analysis needs one of their reasons adds to it. Once the balance is spent they are off, and cost nothing. They get another
// try, on the root, when a small share of the worker's ticks has grown to enough for one.

const (
	// A try has at least leastTry ticks, and tryPerRow more for each row.
	leastTry, tryPerRow = 5000, 50
	// mostTries bounds the balance, so that matrices which no longer pay are soon off.
	mostTries = 100
	// The first try of a promising system comes at once, and is as long as firstTries others.
	firstTries = 3
)

// account is the balance of a worker's optional matrices.
type account struct {
	opts       *Options
	searched   func() (conflicts, ticks uint64)
	rows       int     // of the optional matrices
	balance    float64 // in ticks, as are the rest
	granted    float64 // for all tries
	paid       float64
	earned     float64
	lastEarned uint64 // the worker's conflicts at the last earning
}

// open reports whether the optional matrices are on.
func (a *account) open() bool { return a.balance > 0 }

// try returns the least ticks of a try.
func (a *account) try() float64 { return float64(leastTry + tryPerRow*a.rows) }

// reopen starts another try if one is due, and reports whether it has.
func (a *account) reopen() bool {
	if a.open() || a.rows == 0 {
		return false
	}
	_, ticks := a.searched()
	grant := float64(a.opts.ParityEffort*float64(ticks)) - a.granted
	if a.balance+grant < a.try() {
		return false
	}
	a.balance, a.granted = a.balance+grant, a.granted+grant
	return true
}

// advance starts the first try ahead of its time.
func (a *account) advance() {
	if a.granted == 0 && a.rows > 0 {
		a.granted = firstTries * a.try()
		a.balance = a.granted
	}
}

func (a *account) pay(ticks float64) { a.balance, a.paid = a.balance-ticks, a.paid+ticks }

// earn adds the worth of the present conflict, unless that has been added. A spent balance stays spent,
// since the matrices have stopped following the trail.
func (a *account) earn() {
	conflicts, ticks := a.searched()
	if conflicts == a.lastEarned || !a.open() {
		return
	}
	a.lastEarned = conflicts
	worth := a.opts.ParityWorth * max(float64(ticks)-a.paid, 0) / float64(conflicts+1)
	worth = max(min(worth, mostTries*a.try()-a.balance), 0)
	a.balance, a.earned = a.balance+worth, a.earned+worth
}
