package proc

import "testing"

func TestTheKernelTellsWhetherAProcessHadChildren(t *testing.T) {
	for script, want := range map[string]Children{":": NoChildren, "env; :": HadChildren} {
		exit, err := Exec(t.Context(), Command{Args: []string{"sh", "-c", script}})
		if exit.Children == ChildrenUnknown {
			t.Skip("this kernel counts no page faults")
		}
		if err != nil || exit.Children != want {
			t.Errorf("%s: %v, %v", script, exit.Children, err)
		}
	}
}
