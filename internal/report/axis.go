package report

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// axis is the chart's scale of time. Ticks are for a browser without JavaScript:
// page/chart.js draws its own from the other fields, to suit the chart's width.
type axis struct {
	Ticks        []tick
	Milliseconds float64
	// Steps lists tickSteps in milliseconds.
	Steps string
}

type tick struct {
	Left  float64
	Label string
}

// tickSteps are the distances that ticks can have, below whole hours.
var tickSteps = []time.Duration{
	time.Millisecond, 2 * time.Millisecond, 5 * time.Millisecond, 10 * time.Millisecond, 20 * time.Millisecond,
	50 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 30 * time.Minute,
}

func axisOf(whole time.Duration) axis {
	const mostTicks = 10
	var steps []string
	for _, step := range tickSteps {
		steps = append(steps, fmt.Sprint(step.Milliseconds()))
	}
	a := axis{Milliseconds: float64(whole) / float64(time.Millisecond), Steps: strings.Join(steps, " ")}

	step := (whole / mostTicks).Truncate(time.Hour) + time.Hour
	if at := slices.IndexFunc(tickSteps, func(step time.Duration) bool { return whole/step < mostTicks }); at >= 0 {
		step = tickSteps[at]
	}
	// A label at the very end would not fit.
	for i := time.Duration(0); i < mostTicks && percent(i*step, whole) < 96; i++ {
		a.Ticks = append(a.Ticks, tick{percent(i*step, whole), formatLimit(i * step)})
	}
	return a
}
