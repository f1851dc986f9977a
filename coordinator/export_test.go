package coordinator

import "time"

// SetWorkPerCheckpoint must be called before Run.
func (s *Service) SetWorkPerCheckpoint(times int) { s.workPerCheckpoint = time.Duration(times) }
