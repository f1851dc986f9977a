package kernel

// mergePortable is written so that the compiler emits conditional moves: which
// run comes next and whether a key survives are both unpredictable.
func mergePortable(job *Job) (i, j, n int) {
	a, b, out := job.A, job.B, job.Out
	best := uint32(job.Best)
	for n+Slack <= len(out) {
		var x, y uint64
		if i < len(a) {
			x = a[i] + job.OffsetA
		}
		if j < len(b) {
			y = b[j] + job.OffsetB
		}
		key := max(x, y)
		if key < job.Last {
			break
		}
		fromA := bit(x >= y)
		i += fromA
		j += 1 - fromA

		low := uint32(key)
		out[n] = key - job.OffsetA
		n += bit(low > best) & bit(key>>32*job.Alpha+uint64(low)*job.Beta >= job.Gamma)
		best = max(best, low)
	}
	return i, j, n
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
