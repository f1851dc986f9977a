package arena

// usage is the bytes that are in use now, and the most since that was last asked. The arena's
// lock guards it while threads run; scratch space is only taken while none does.
type usage struct{ pages, scratch, peak int64 }

func (u *usage) add(kind *int64, bytes int64) {
	*kind += bytes
	u.peak = max(u.peak, u.pages+u.scratch)
}

// TakeUsage returns the bytes of the pages and the scratch space that are in use, and the
// most since the last call. Free pages count while they are in a [Cache].
func (a *Arena) TakeUsage() (now, peak int64) {
	u := &a.usage
	now = u.pages + u.scratch
	peak, u.peak = max(u.peak, now), now
	return now, peak
}

// NoteHeap counts towards the peak some bytes that are held elsewhere for the moment.
func (a *Arena) NoteHeap(bytes int64) {
	u := &a.usage
	u.peak = max(u.peak, u.pages+u.scratch+bytes)
}

// Peak returns the most bytes since the last [Arena.TakeUsage].
func (a *Arena) Peak() int64 { return a.usage.peak }
