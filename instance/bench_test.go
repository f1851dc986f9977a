package instance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/knapsack/knapsack/instance"
)

func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		format instance.Format
		items  int
	}{
		{instance.Plain, 10}, {instance.Plain, 10_000_000}, {instance.Jooken, 1_000_000},
		{instance.CSV, 1_000_000}, {instance.JSON, 1_000_000},
	} {
		b.Run(fmt.Sprint(c.format, "/", c.items), func(b *testing.B) {
			text := written(b, generated(b, "uncorrelated", func(s *instance.Spec) { s.Items = c.items }), c.format)
			b.ReportAllocs()
			for b.Loop() {
				readOne(b, text, options{})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.items), "ns/item")
		})
	}
}

func BenchmarkRefuseFalseCount(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := instance.Read(strings.NewReader("99000000 10\n5 4\n"), options{}); err == nil {
			b.Fatal("the input was accepted")
		}
	}
}
