package arena

import (
	"slices"
	"sync/atomic"
)

// Class is a size of page.
type Class int

// Small pages keep a small problem small; large ones keep the kernel busy.
const (
	Small Class = iota
	Large
)

// SmallWords is the length of a small page.
const SmallWords = 512

var classWords = [...]int{Small: SmallWords, Large: 8 * SmallWords}

// Page is a piece of memory that is reused once nothing holds it.
type Page struct {
	Words   []uint64
	class   Class
	holders atomic.Int32
	// nextFree links the pages that the arena has for reuse.
	nextFree *Page
	// Threads count holders all the time, so no two pages' counts are in one cache line.
	_ [lineBytes - 48]byte
}

// Retain adds a holder.
func (p *Page) Retain() { p.holders.Add(1) }

// pagesAtOnce is how many pages' headers are allocated together.
const pagesAtOnce = 16

func (a *Arena) get(class Class) (*Page, error) {
	if page, err := a.tryGet(class); err == nil {
		return page, nil
	}
	if class == Small {
		a.splitLargePage()
	}
	return a.tryGet(class)
}

// splitLargePage turns a free one, if there is any, into small ones.
func (a *Arena) splitLargePage() {
	a.mu.Lock()
	defer a.mu.Unlock()
	large := a.free[Large]
	if large == nil {
		return
	}
	a.free[Large] = large.nextFree
	for words := range slices.Chunk(large.Words, SmallWords) {
		a.free[Small] = &Page{Words: words, class: Small, nextFree: a.free[Small]}
	}
}

func (a *Arena) tryGet(class Class) (*Page, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if page := a.free[class]; page != nil {
		a.free[class] = page.nextFree
		a.usage.add(&a.usage.pages, page.bytes())
		return page, nil
	}
	words, err := a.pageWords(classWords[class])
	if err != nil {
		return nil, err
	}
	if len(a.headers) == 0 {
		a.headers = make([]Page, pagesAtOnce)
	}
	page := &a.headers[0]
	page.Words, page.class, a.headers = words, class, a.headers[1:]
	a.usage.add(&a.usage.pages, page.bytes())
	return page, nil
}

func (p *Page) bytes() int64 { return 8 * int64(len(p.Words)) }

func (a *Arena) put(page *Page) {
	a.mu.Lock()
	defer a.mu.Unlock()
	page.nextFree, a.free[page.class] = a.free[page.class], page
	a.usage.pages -= page.bytes()
}

// cachedPages is enough that pages seldom pass, with their data, to another core.
const cachedPages = 16

// Cache is one thread's door to an arena. It writes next on the page that it
// read last, which is still in that core's cache.
type Cache struct {
	Arena *Arena
	free  [2][cachedPages]*Page
	held  [2]int
}

// Get returns a page with one holder. Its words are not cleared.
func (c *Cache) Get(class Class) (page *Page, err error) {
	if c.held[class] > 0 {
		c.held[class]--
		page = c.free[class][c.held[class]]
	} else if page, err = c.Arena.get(class); err != nil {
		return nil, err
	}
	page.holders.Store(1)
	return page, nil
}

// Release removes a holder.
func (c *Cache) Release(page *Page) {
	switch free, held := &c.free[page.class], &c.held[page.class]; {
	case page.holders.Add(-1) > 0:
	case *held < len(free):
		free[*held] = page
		*held++
	default:
		c.Arena.put(page)
	}
}

// Flush gives the free pages back to the arena, where other caches can have them.
func (c *Cache) Flush() {
	for class := range c.free {
		for _, page := range c.free[class][:c.held[class]] {
			c.Arena.put(page)
		}
		c.held[class] = 0
	}
}
