package schedule

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/knapsack/knapsack/dp/internal/arena"
	"github.com/knapsack/knapsack/dp/internal/list"
	"github.com/knapsack/knapsack/dp/internal/search"
)

// model is a way that only does as it is told.
type model struct {
	*search.Standing
	// It ends the search once it has done endsAt work since its last release. It halves the gap
	// whenever its work has doubled, up to gainsUntil.
	endsAt, gainsUntil int64
	// It holds a page for every workPerPage of that work, if that is not 0.
	workPerPage int64

	done, spent, nextGain int64
	cache                 arena.Cache
	pages                 []*arena.Page
}

func (m *model) Needs() int64 { return 0 }

func (m *model) Step(work int64) error {
	work = min(work, m.endsAt-m.done)
	m.Work, m.spent, m.done = m.Work+work, m.spent+work, m.done+work
	for m.workPerPage > 0 && int64(len(m.pages)) < m.done/m.workPerPage {
		page, err := m.cache.Get(arena.Large)
		if err != nil {
			return err
		}
		m.pages = append(m.pages, page)
	}
	if m.spent >= m.nextGain && m.spent < m.gainsUntil {
		m.Bound, m.nextGain = m.Bound/2, 2*m.spent
	}
	if m.done == m.endsAt {
		m.Bound = m.Best
	}
	return nil
}

func (m *model) Release() {
	for _, page := range m.pages {
		m.cache.Release(page)
	}
	m.cache.Flush()
	m.done, m.pages = 0, nil
}

const (
	pageBytes = 32 << 10
	never     = search.MaxWork
	million   = 1_000_000
)

// race runs some models, each with a share, in so many pages of memory.
func race(t *testing.T, pages int64, shares []share, models ...*model) ([]search.Account, error) {
	engine := list.NewEngine(1, pages*pageBytes)
	defer engine.Close()
	run := search.NewRun(t.Context(), engine, &search.DefaultTuning)
	ledger := NewLedger(&run)
	s := scheduler{Standing: &search.Standing{Run: &run, Bound: 1 << 60, Wanted: 1}, ledger: &ledger}
	var table []row
	for i, m := range models {
		m.Standing, m.cache.Arena = s.Standing, run.Memory
		table = append(table, row{name: fmt.Sprint(i), in: auto, share: shares[i], proves: true, lists: true, create: func(Problem) search.Way { return m }})
	}
	err := s.run(table, auto)
	accounts := ledger.Accounts()
	slices.SortFunc(accounts, func(a, b search.Account) int { return cmp.Compare(a.Name, b.Name) })
	return accounts, err
}

func TestWorkFollowsSharesAndGains(t *testing.T) {
	const work = 10_000 * million
	eager := share{most: 640, least: 4}
	for name, test := range map[string]struct {
		share       share
		gainsUntil  int64
		least, most int64
	}{
		"a fixed share":       {fixed(16), 0, work / 5, work / 3},
		"no gain":             {eager, 0, work / 20, work / 12},
		"gains all the way":   {eager, never, 4 * work, 10 * work},
		"gains only at first": {eager, million, work / 20, work / 12},
		"a trial that fades":  {share{most: 64, least: 1.0 / 1024, trial: million}, 0, work / 200, work / 50},
	} {
		first, second := &model{endsAt: work}, &model{endsAt: never, gainsUntil: test.gainsUntil}
		accounts, err := race(t, 0, []share{fixed(64), test.share}, first, second)
		if err != nil || second.spent < test.least || second.spent > test.most {
			t.Errorf("%s: the second way did %d for the first one's %d, %v", name, second.spent, first.spent, err)
		}
		if accounts[0].Work != first.spent || accounts[1].Work != second.spent || accounts[1].Gains > 0 != (test.gainsUntil > 0) {
			t.Errorf("%s: the accounts are %+v", name, accounts)
		}
	}
}

// One way would end the search in 100 pages, and the others fill any memory. Whichever has the greatest
// share, and whoever runs out first, 100 pages are enough.
func TestASearchEndsIfAnyWayFitsAlone(t *testing.T) {
	const needed = 100
	for _, shares := range [][]share{{fixed(64), fixed(64), fixed(64)}, {fixed(1), fixed(64), fixed(8)}, {fixed(64), fixed(1), fixed(8)}} {
		for pages := int64(needed - 20); pages < 30*needed; pages += 1 + pages/10 {
			accounts, err := race(t, pages, shares,
				&model{endsAt: needed * million, workPerPage: million},
				&model{endsAt: never, workPerPage: million / 10},
				&model{endsAt: never, workPerPage: 3 * million})
			fits := pages >= needed
			if fits && err != nil || !fits && !errors.Is(err, arena.ErrFull) {
				t.Fatalf("shares %v in %d pages: %v", shares, pages, err)
			}
			for i, account := range accounts {
				if !fits && !account.OutOfMemory || fits && i == 0 && (account.OutOfMemory || account.PeakBytes != needed*pageBytes) {
					t.Fatalf("shares %v in %d pages: %+v", shares, pages, accounts)
				}
			}
		}
	}
}
