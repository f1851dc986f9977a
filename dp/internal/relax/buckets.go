package relax

import "math/bits"

// maxBucketBits puts every weight in one bucket.
const maxBucketBits = 63

// partings counts neighbouring weights by their highest differing bit. Two are in different
// buckets just while those are narrower than that.
type partings [maxBucketBits + 1]int

func (p *partings) note(weight, next int64) { p[bits.Len64(uint64(weight^next))]++ }

// bucketBitsFor returns the fewest that leave at most so many buckets with a weight in them, or one.
func (p *partings) bucketBitsFor(buckets int) int {
	count := 1
	for bucketBits := maxBucketBits; bucketBits > 0; bucketBits-- {
		if count += p[bucketBits]; count > max(buckets, 1) {
			return bucketBits
		}
	}
	return 0
}
