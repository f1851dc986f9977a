package arena

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestIdleSlabsAreReusedAndThenGivenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pool{linger: time.Second}
		expect := func(when string, slabs int64) {
			synctest.Wait()
			if got := p.bytes() / slabBytes; got != slabs {
				t.Fatalf("%s: %d slabs, want %d", when, got, slabs)
			}
		}
		for range keptSlabs + 3 {
			slab, err := mapSlab()
			if err != nil {
				t.Fatal(err)
			}
			p.put([][]uint64{slab})
		}
		var busy [][]uint64
		for range keptSlabs + 2 {
			busy = append(busy, p.take())
		}
		p.put(busy)
		expect("at first", keptSlabs+3)
		time.Sleep(time.Second)
		expect("after a busy while", keptSlabs+2)
		time.Sleep(time.Hour)
		expect("after an idle one", keptSlabs)
	})
}
