package partition

import (
	"slices"
	"strings"
	"time"
)

// manyTests is the size from which a job's shares are kept to neighbouring names.
const manyTests = 128

// gatherNeighbours deals a big job's light tests out again, so that each share keeps
// its load but gets one stretch of the sorted names. A short pattern can select such
// a stretch, while one for scattered names grows with their number.
func (p packing) gatherNeighbours(job *weighedJob, count int) {
	var light []int
	due := make([]time.Duration, count)
	for i, weight := range job.each {
		// A share's load moves by at most one light test, which is 2% of an even share.
		isLight := weight <= job.total/time.Duration(50*count)
		share, divided := p.shareOf[piece{job: job.Job, test: i}]
		if divided && isLight && job.Tests[i] != job.Parent {
			light = append(light, i)
			due[share] += weight
		}
	}
	slices.SortFunc(light, func(a, b int) int { return strings.Compare(job.Tests[a], job.Tests[b]) })
	share := 0
	for _, i := range light {
		for share < count-1 && due[share] <= job.each[i]/2 {
			due[share+1] += due[share]
			share++
		}
		p.shareOf[piece{job: job.Job, test: i}] = share
		due[share] -= job.each[i]
	}
}
