package preclean

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
)

// Policy says which items are leftovers.
type Policy struct {
	config.Preclean
	// Project is the id of this project.
	Project string
	// Self is the run that is cleaning, if any. Its items are not protected, although it is alive.
	Self docker.RunID
	// Force also removes what belongs to live runs or is marked for reuse.
	Force bool
	// KeepImages are the tags of images to skip.
	KeepImages []string
	// Kept are the runs whose services --keep left for a later run.
	Kept []docker.RunID
	// NoImages skips every image.
	NoImages bool
	// Within, if set, skips every item that it does not accept.
	Within func(Item) bool
	// Now is the time by the engine's clock. Survey sets it.
	Now time.Time
}

// ryukGrace is how long a session's Ryuk may take to start, with the pull of its image.
// testcontainers-go creates a test's first container before it.
const ryukGrace = 2 * time.Minute

// Decision is what becomes of an item that the policy selects.
type Decision struct {
	Item
	Spared bool
	Reason string
	// Err says why the removal failed.
	Err error

	// heldBy is the name of a container that uses this network and is not being removed.
	heldBy string
}

// Decide returns a decision for each item that the policy selects, in the order
// of removal. An image's decision holds only the tags to remove.
func Decide(items []Item, alive []docker.Lease, p Policy) []Decision {
	j := judge{Policy: p, ryuks: map[string]string{}, needed: map[Key]string{}}
	j.others = slices.DeleteFunc(slices.Clone(alive), func(lease docker.Lease) bool { return lease.Run == p.Self })
	for _, item := range items {
		j.noteRyuk(item)
	}
	var decisions []Decision
	held := map[Key]string{}
	for _, item := range slices.SortedFunc(slices.Values(items), removalOrder) {
		decision, selected := j.decide(item)
		if item.Kind == Network {
			decision.heldBy = held[item.Key()]
		}
		if selected {
			decisions = append(decisions, decision)
		}
		for _, key := range item.Uses {
			if decision.Spared || (!selected && j.protection(item) != "") {
				j.needed[key] = item.Name
			} else if !selected {
				held[key] = item.Name
			}
		}
	}
	return decisions
}

func removalOrder(a, b Item) int {
	order := cmp.Compare(slices.Index(kinds, a.Kind), slices.Index(kinds, b.Kind))
	if order == 0 && a.Kind == Image {
		order = b.Created.Compare(a.Created) // A child has to be removed before its parent.
	}
	return cmp.Or(order, cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
}

type judge struct {
	Policy
	others []docker.Lease
	// ryuks maps a session to the state of its Ryuk: "running" or "starting".
	ryuks map[string]string
	// needed maps what a protected container uses to that container's name.
	needed map[Key]string
}

func (j judge) isOwn(item Item) bool { return j.Self != "" && item.Run() == j.Self }

// noteRyuk looks for signs that another session is alive. The grace period does not
// apply to a run of plextest, whose lease says whether it is alive.
func (j judge) noteRyuk(item Item) {
	session := item.Session()
	expected := item.IsRyuk() || item.Labels["org.testcontainers.reap"] == "true"
	switch {
	case session == "" || j.isOwn(item):
	case item.IsRyuk() && item.Running:
		j.ryuks[session] = "running"
	case expected && item.Run() == "" && j.Now.Sub(item.Created) < ryukGrace:
		j.ryuks[session] = cmp.Or(j.ryuks[session], "starting")
	}
}

func (j judge) decide(item Item) (Decision, bool) {
	reason := j.selection(item)
	if reason == "" || (j.Within != nil && !j.Within(item)) {
		return Decision{}, false
	}
	if item.Kind == Image {
		keep := func(tag Tag) bool { return slices.ContainsFunc(j.KeepImages, tag.Is) }
		if j.NoImages || slices.ContainsFunc(item.Tags, keep) {
			return Decision{}, false
		}
		whyNotOurs := j.narrowToOurs(&item)
		if whyNotOurs != "" {
			return Decision{Item: item, Spared: true, Reason: whyNotOurs}, true
		}
	}
	if protection := j.protection(item); protection != "" {
		return Decision{Item: item, Spared: true, Reason: protection}, true
	}
	return Decision{Item: item, Reason: reason}, true
}

// narrowToOurs drops the user's tags from an image, or returns why the whole image may be the user's.
func (j judge) narrowToOurs(image *Item) string {
	built := image.Labels[docker.ImageNameLabel]
	switch {
	case image.Origin == Registry:
		return "it came from a registry"
	case image.Origin == Unknown && image.Run() == "" && image.Labels[docker.ImageProjectLabel] != j.Project:
		return "the engine does not say whether it came from a registry"
	case built == "" || image.Run() != "":
		return ""
	case len(image.Tags) == 0 && !image.Recorded:
		return "plextest has no record of building it, so it may be an image of yours"
	case len(image.Tags) == 0:
		return ""
	}
	// Any other tag is the user's, on this image or on a child that inherited the labels.
	ours := slices.IndexFunc(image.Tags, func(tag Tag) bool { return tag.Is(built) })
	if ours < 0 {
		return "plextest did not give it that name"
	}
	image.Name = built
	image.Tags = image.Tags[ours : ours+1]
	return ""
}

// selection returns why an item is a leftover, or "" if it is not one.
func (j judge) selection(item Item) string {
	run := item.Run()
	builtHere := run == "" && j.Project != "" && item.Labels[docker.ImageProjectLabel] == j.Project
	label := item.firstOf(j.Labels)
	if item.Kind == Image {
		label = item.firstOf(j.ImageLabels)
	}
	switch {
	case j.isOwn(item):
		return "left by this run"
	case run != "" && run.Project() == j.Project:
		return "left by run " + string(run) + " of this project"
	case builtHere && item.Kind == Image:
		return "built by plextest for this project"
	case label != "" && (builtHere || !j.ProjectOnly()):
		return "labelled " + label
	}
	return ""
}

// protection returns why a leftover has to stay, or "" if it can be removed.
func (j judge) protection(item Item) string {
	if j.Force {
		return ""
	}
	if label := item.reuseLabel(); label != "" {
		return "marked for reuse by " + strings.TrimSuffix(label, "=true")
	}
	if slices.Contains(j.Kept, item.Run()) {
		return "--keep left it for the next run"
	}
	if state := j.ryuks[item.Session()]; state != "" {
		return "its session's Ryuk is " + state
	}
	if run := item.Run(); slices.ContainsFunc(j.others, func(other docker.Lease) bool { return other.Run == run }) {
		return "its run, " + string(run) + ", is alive"
	}
	for _, other := range j.others {
		if mayBelongTo(item, other) {
			return "it may belong to " + string(other.Run) + ", which is alive"
		}
	}
	if user := j.needed[item.Key()]; user != "" {
		return "used by container " + user + ", which stays"
	}
	return ""
}

// mayBelongTo reports whether an item that has no run's label could belong to run.
// An image's age is not used, since a cached build keeps its old date.
func mayBelongTo(item Item, run docker.Lease) bool {
	if item.Kind != Image {
		return item.Anonymous() && item.firstOf(run.Labels) != "" && !item.Created.Before(run.Since)
	}
	if project := item.Labels[docker.ImageProjectLabel]; project != "" && item.Run() == "" {
		return project == run.Run.Project()
	}
	return item.Anonymous() && item.firstOf(run.ImageLabels) != ""
}
