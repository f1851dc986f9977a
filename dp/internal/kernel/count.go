package kernel

// CountUnder counts the entries under a limit, given a count that is no less and seldom much more.
func CountUnder(ascending []int64, count int, limit int64) int {
	// How far it moves is a coin toss, so four steps are taken at once without a branch.
	for count >= 4 {
		next := (*[4]int64)(ascending[count-4:])
		steps := bit(next[0] >= limit) + bit(next[1] >= limit) + bit(next[2] >= limit) + bit(next[3] >= limit)
		count -= steps
		if steps < 4 {
			return count
		}
	}
	for count > 0 && ascending[count-1] >= limit {
		count--
	}
	return count
}
