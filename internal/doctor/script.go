package doctor

import (
	"os/exec"

	"github.com/plextest/plextest/internal/tiers/script"
)

func (e *examination) script() (Tier, error) {
	scripts, err := script.Find(e.config)
	if err != nil {
		return Tier{}, err
	}
	settings := e.config.Script
	bash := e.program("bash", "install bash, which on Windows comes with Git", "--version")
	if bash.Status == Missing && e.program("sh", "").Status == OK {
		bash.Status, bash.Found = Warning, bash.Found+", so only scripts for sh will run"
	}
	tier := Tier{Needs: []Need{bash}}
	if len(scripts) == 0 {
		tier.Absent = "no *" + script.Suffix + " under " + settings.Dir
	}
	if settings.Binary != "" {
		tier.Needs = append(tier.Needs, e.binaryNeed())
	}
	if imageNeeds := e.imageNeeds("script"); len(imageNeeds) > 0 {
		tier.Needs = append(append(tier.Needs, e.engineNeed(true)), imageNeeds...)
	}
	return tier, nil
}

func (e *examination) binaryNeed() Need {
	settings := e.config.Script
	if settings.Build != "" {
		return Need{Name: "binary", Status: OK, Found: settings.Binary + ", to be built by: " + settings.Build}
	}
	if _, err := exec.LookPath(e.config.Abs(settings.Binary)); err != nil {
		return Need{"binary", Missing, "no program at " + settings.Binary, "build it first, or set script.build"}
	}
	return Need{Name: "binary", Status: OK, Found: settings.Binary}
}
