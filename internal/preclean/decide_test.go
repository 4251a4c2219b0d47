package preclean

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line can override it.
	os.Exit(m.Run())
}

const (
	reap     = "org.testcontainers.reap=true"
	base     = "org.testcontainers=true"
	self     = "plextest-aa-self"
	deadRun  = "plextest-aa-dead"
	liveRun  = "plextest-bb-live"
	otherRun = "plextest-bb-dead"
	ourImage = docker.ImageProjectLabel + "=aa"
	builtAs  = docker.ImageNameLabel + "=app:test"
)

var (
	liveSince = time.Unix(1000, 0)
	now       = time.Unix(999, 0)
	live      = docker.Lease{Run: liveRun, Since: liveSince, Labels: []string{base}, ImageLabels: []string{"shared"}}
)

func session(id string) string { return docker.SessionLabel + "=" + id }

func thing(kind Kind, name string, labels ...string) Item {
	item := Item{Kind: kind, ID: name, Name: name, Labels: map[string]string{}, Running: true}
	for _, label := range labels {
		key, value, _ := strings.Cut(label, "=")
		item.Labels[key] = value
	}
	return item
}

func changed(item Item, change func(*Item)) Item {
	change(&item)
	return item
}

func recent(item Item) Item { return changed(item, func(i *Item) { i.Created = liveSince }) }

func tagged(item Item, tags ...string) Item {
	for _, tag := range tags {
		item.Tags = append(item.Tags, Tag{Listed: tag, Short: docker.Identity{Podman: true}.ShortTag(tag)})
	}
	return item
}

func aged(item Item, age time.Duration) Item {
	return changed(item, func(i *Item) { i.Created = now.Add(-age) })
}

func from(origin Origin, item Item) Item { return changed(item, func(i *Item) { i.Origin = origin }) }

func basePolicy() Policy {
	return Policy{
		Preclean: config.Preclean{Labels: []string{base, "mine"}, ImageLabels: []string{"kind=test", "shared"}},
		Project:  "aa", Self: self, KeepImages: []string{"kept:test"}, Now: now,
	}
}

func outcome(decisions []Decision, name string) string {
	for _, d := range decisions {
		if d.ID == name && d.Spared {
			return "spared: " + d.Reason
		} else if d.ID == name {
			return "removed: " + d.Reason
		}
	}
	return "ignored"
}

func TestDecide(t *testing.T) {
	const removed, spared, ignored = "removed", "spared", "ignored"
	ryuk := thing(Container, "reaper_s1", base, "org.testcontainers.ryuk=true")
	user := changed(thing(Container, "user", base, session(liveRun)), func(i *Item) { i.Uses = []Key{{Volume, "it"}} })
	for _, c := range []struct {
		name                     string
		item                     Item
		beside                   []Item
		want, forced, ownProject string
	}{
		{"unlabelled", thing(Container, "it"), nil, ignored, ignored, ignored},
		{"another value", thing(Network, "it", "org.testcontainers=false"), nil, ignored, ignored, ignored},
		{"first label", thing(Container, "it", base), nil, "removed: labelled " + base, removed, ignored},
		{"second label, any value", thing(Volume, "it", "mine=7"), nil, "removed: labelled mine", removed, ignored},
		{"this run", thing(Network, "it", session(self+"-3")), nil, "removed: left by this run", removed, removed},
		{"dead run of this project", thing(Volume, "it", session(deadRun)), nil,
			"removed: left by run " + deadRun, removed, removed},
		{"dead run of another", thing(Container, "it", base, session(otherRun)), nil, removed, removed, ignored},
		{"dead run of another, unlabelled", thing(Container, "it", session(otherRun)), nil, ignored, ignored, ignored},
		{"live run", thing(Container, "it", base, session(liveRun+"-1")), nil,
			"spared: its run, " + liveRun, removed, ignored},
		{"live run in Node", thing(Container, "it", base, docker.DashedSessionLabel+"="+liveRun), nil,
			spared, removed, ignored},
		{"no run, made during a live one", recent(thing(Container, "it", base)), nil,
			"spared: it may belong", removed, ignored},
		{"no run, a label that no live one uses", recent(thing(Container, "it", "mine")), nil, removed, removed, ignored},
		{"a library that would name its run", recent(thing(Container, "it", base, session("s2"), "org.testcontainers.lang=go",
			"org.testcontainers.version=0.45.0")), nil, removed, removed, ignored},
		{"a library too old to", recent(thing(Container, "it", base, session("s2"), "org.testcontainers.lang=go",
			"org.testcontainers.version=0.9.0")), nil, spared, removed, ignored},
		{"running Ryuk", thing(Network, "it", base, session("s1")), []Item{ryuk},
			"spared: its session's Ryuk", removed, ignored},
		{"stopped Ryuk", thing(Network, "it", base, session("s1")),
			[]Item{changed(ryuk, func(i *Item) { i.Running = false })}, removed, removed, ignored},
		{"another session's Ryuk", thing(Network, "it", base, session("s2")), []Item{ryuk}, removed, removed, ignored},
		{"Java's Ryuk", thing(Container, "it", base, session("j")),
			[]Item{thing(Container, "testcontainers-ryuk-j")}, spared, removed, ignored},
		{"this run's Ryuk", thing(Container, "it", session(self)),
			[]Item{thing(Container, "r", session(self), "org.testcontainers.ryuk=true")}, removed, removed, removed},
		{"reused in Java", thing(Container, "it", base, "org.testcontainers.hash=1"), nil,
			"spared: marked for reuse", removed, ignored},
		{"reused in Node", thing(Container, "it", base, "org.testcontainers.container-hash=1"), nil,
			spared, removed, ignored},
		{"reused by this run", thing(Container, "it", session(self), "plextest.reuse=true"), nil, spared, removed, spared},
		{"used by a spared container", thing(Volume, "it", "mine"), []Item{user},
			"spared: used by container user", removed, ignored},
		{"container of our image", thing(Container, "it", ourImage, builtAs), nil, ignored, ignored, ignored},
		{"labelled container of our image", thing(Container, "it", ourImage, "mine"), nil, removed, removed, removed},
		{"our image", tagged(thing(Image, "it", ourImage, builtAs), "app:test"), nil,
			"removed: built by plextest", removed, removed},
		{"our superseded image", changed(thing(Image, "it", ourImage, builtAs), func(i *Item) { i.Recorded = true }), nil,
			removed, removed, removed},
		{"an untagged child of our image", thing(Image, "it", ourImage, builtAs), nil,
			"spared: plextest has no record", spared, spared},
		{"our image on podman",
			from(Unknown, tagged(thing(Image, "it", ourImage, builtAs), "docker.io/library/app:test")), nil,
			removed, removed, removed},
		{"about to be built on podman", tagged(thing(Image, "it", ourImage), "localhost/kept:test"), nil,
			ignored, ignored, ignored},
		{"a test's image", from(Unknown, tagged(thing(Image, "it", session(deadRun)), "acme/app:1")), nil,
			removed, removed, removed},
		{"perhaps pulled", from(Unknown, thing(Image, "it", "kind=test")), nil,
			"spared: the engine does not say", spared, ignored},
		{"Ryuk to come", aged(thing(Container, "it", base, reap, session("s1")), time.Second), nil,
			"spared: its session's Ryuk is starting", removed, ignored},
		{"Ryuk never came", aged(thing(Container, "it", base, reap, session("s1")), 3*time.Minute), nil,
			removed, removed, ignored},
		{"no Ryuk to come", aged(thing(Container, "it", base, session("s1")), time.Second), nil, removed, removed, ignored},
		{"a dead run's Ryuk to come", aged(thing(Container, "it", reap, session(deadRun)), time.Second), nil,
			removed, removed, removed},
		{"Ryuk just created", thing(Network, "it", base, session("s1")),
			[]Item{aged(changed(ryuk, func(i *Item) { i.Running = false }), time.Second)}, spared, removed, ignored},
		{"this run's, by an old library", changed(thing(Image, "it", session("s1")), func(i *Item) { i.StartedBy = self }),
			[]Item{changed(ryuk, func(i *Item) { i.StartedBy = self })}, "removed: left by this run", removed, removed},
		{"a live run's, by an old library",
			changed(thing(Volume, "it", base, session("s1")), func(i *Item) { i.StartedBy = liveRun }),
			nil, "spared: its run", removed, ignored},
		{"our image, about to be built", tagged(thing(Image, "it", ourImage, "kind=test"), "kept:test"), nil,
			ignored, ignored, ignored},
		{"a child of our image", tagged(thing(Image, "it", ourImage, builtAs), "theirs:1"), nil, spared, spared, spared},
		{"another project's image", thing(Image, "it", docker.ImageProjectLabel+"=cc"), nil, ignored, ignored, ignored},
		{"a live project's image", thing(Image, "it", docker.ImageProjectLabel+"=bb", "kind=test"), nil,
			spared, removed, ignored},
		{"an image label", thing(Image, "it", "kind=test"), nil, "removed: labelled kind=test", removed, ignored},
		{"an image label that a live run uses", thing(Image, "it", "shared"), nil, spared, removed, ignored},
		{"a container label on an image", thing(Image, "it", base), nil, ignored, ignored, ignored},
		{"pulled", from(Registry, thing(Image, "it", "kind=test")), nil, spared, spared, ignored},
	} {
		t.Run(c.name, func(t *testing.T) {
			check := func(mode, want string, change func(*Policy)) {
				p := basePolicy()
				change(&p)
				got := outcome(Decide(append([]Item{c.item}, c.beside...), []docker.Lease{live, {Run: self}}, p), "it")
				if !strings.HasPrefix(got, want) {
					t.Errorf("%s: got %q, want %q", mode, got, want)
				}
			}
			check("by default", c.want, func(*Policy) {})
			check("forced", c.forced, func(p *Policy) { p.Force = true })
			check("in project scope", c.ownProject, func(p *Policy) { p.Scope = "project" })
		})
	}
}

func TestOnlyOurTagOfAnImageIsRemoved(t *testing.T) {
	got := Decide([]Item{tagged(thing(Image, "it", ourImage, builtAs), "mine:saved", "app:test")}, nil, basePolicy())
	if len(got) != 1 || !slices.Equal(got[0].Tags, []Tag{{"app:test", "app:test"}}) || got[0].Spared {
		t.Errorf("got %+v", got)
	}
}

func TestANetworkThatAnotherContainerUsesIsNotRemoved(t *testing.T) {
	user := thing(Container, "user")
	user.Running = false
	user.Uses = []Key{{Network, "it"}}
	p := basePolicy()
	p.Force = true
	// The sweep has no engine, so a request would panic.
	network := changed(thing(Network, "it", base), func(i *Item) { i.Running = false })
	sweep := &Sweep{Decisions: Decide([]Item{network, user}, nil, p)}
	err := sweep.Remove(t.Context())
	if err != nil || len(sweep.Failed()) != 1 || !strings.Contains(sweep.Failed()[0].Err.Error(), "container user") {
		t.Errorf("got %+v, %v", sweep.Decisions, err)
	}
}

func TestAProcessCountsAsItsLiveRun(t *testing.T) {
	recorded := []docker.Lease{{Run: deadRun}, {Run: liveRun, Process: docker.Process{PID: 7}}}
	got := candidates(self, []docker.Lease{{Run: liveRun}}, []docker.Lease{{Run: otherRun}}, recorded)
	liveAt := slices.IndexFunc(got, func(l docker.Lease) bool { return l.Process.PID == 7 && l.Run == liveRun })
	deadAt := slices.IndexFunc(got, func(l docker.Lease) bool { return l.Run == otherRun })
	if got[0].Run != self || got[0].Process != docker.ThisProcess() || liveAt > deadAt {
		t.Errorf("got %+v", got)
	}
}

func TestRemovalOrder(t *testing.T) {
	items := []Item{
		thing(Image, "a-parent", "kind=test"), recent(thing(Image, "child", "kind=test")),
		thing(Volume, "volume", base), thing(Network, "network", base), thing(Container, "z", base),
	}
	var got []string
	decisions := Decide(items, nil, basePolicy())
	for _, d := range decisions {
		got = append(got, d.Name)
	}
	if diff := cmp.Diff([]string{"z", "network", "volume", "child", "a-parent"}, got); diff != "" {
		t.Error(diff)
	}
	const want = "1 container, 1 network, 1 volume and 2 images"
	if got := Count(decisions); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNothingProtectedIsEverRemoved(t *testing.T) {
	labels := []string{
		base, "mine", "kind=test", "other", "=", ourImage, "plextest.reuse=true",
		session(self), session(deadRun), session(liveRun), session(otherRun), session("s1"),
	}
	rapid.Check(t, func(t *rapid.T) {
		kind := rapid.SampledFrom(kinds[:4]).Draw(t, "kind")
		item := thing(kind, "it", rapid.SliceOfN(rapid.SampledFrom(labels), 0, 4).Draw(t, "labels")...)
		if item.Kind == Image {
			item.Origin = rapid.SampledFrom([]Origin{Local, Registry, Unknown}).Draw(t, "origin")
		}
		p := basePolicy()
		p.Labels = rapid.SliceOf(rapid.SampledFrom([]string{base, "mine", "", "="})).Draw(t, "policy")
		p.Force = rapid.Bool().Draw(t, "force")
		p.Scope = rapid.SampledFrom([]string{"labels", "project"}).Draw(t, "scope")

		_, stamped := item.Labels[docker.ImageProjectLabel]
		_, reused := item.Labels["plextest.reuse"]
		owner := item.Labels[docker.SessionLabel]
		ours := stamped || owner == self || owner == deadRun
		labelled := slices.ContainsFunc([]string{"org.testcontainers", "mine", "kind"}, func(key string) bool {
			_, has := item.Labels[key]
			return has
		})
		maybePulled := item.Origin == Registry || (item.Origin == Unknown && item.Run() == "" && !stamped)
		foreign := !ours && (!labelled || p.ProjectOnly())
		inUse := !p.Force && (reused || owner == liveRun)
		protected := maybePulled || foreign || inUse
		got := outcome(Decide([]Item{item}, []docker.Lease{live}, p), "it")
		if protected && strings.HasPrefix(got, "removed") {
			t.Fatal(got)
		}
	})
}
