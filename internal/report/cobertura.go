package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// coberturaRates are the attributes that each level has. Go measures no branches.
type coberturaRates struct {
	LineRate   string `xml:"line-rate,attr"`
	BranchRate int    `xml:"branch-rate,attr"`
	Complexity int    `xml:"complexity,attr"`
}

type coberturaReport struct {
	XMLName xml.Name `xml:"coverage"`
	Version string   `xml:"version,attr"`
	coberturaRates
	LinesCovered    int64  `xml:"lines-covered,attr"`
	LinesValid      int64  `xml:"lines-valid,attr"`
	BranchesCovered int    `xml:"branches-covered,attr"`
	BranchesValid   int    `xml:"branches-valid,attr"`
	Timestamp       int64  `xml:"timestamp,attr"`
	Source          string `xml:"sources>source"`
	Packages        struct {
		All []coberturaPackage `xml:"package"`
	} `xml:"packages"`
}

type coberturaPackage struct {
	Name string `xml:"name,attr"`
	coberturaRates
	Classes []coberturaClass `xml:"classes>class"`
}

type coberturaClass struct {
	Name     string `xml:"name,attr"`
	Filename string `xml:"filename,attr"`
	coberturaRates
	Methods struct{} `xml:"methods"`
	Lines   struct {
		All []coberturaLine `xml:"line"`
	} `xml:"lines"`
}

type coberturaLine struct {
	Number uint32 `xml:"number,attr"`
	Hits   int    `xml:"hits,attr"`
}

// writeCobertura writes a class for each file, named from the repository's root as GitLab wants it.
func writeCobertura(w io.Writer, run *result.Run) error {
	report := coberturaReport{Version: "plextest", Timestamp: run.Started.UnixMilli(), Source: "."}
	var total result.Share
	if p := run.Pyramid(); p != nil {
		for _, pkg := range packagesOf(p) {
			written, lines := coberturaPackageOf(pkg)
			report.Packages.All = append(report.Packages.All, written)
			total.Add(lines)
		}
	}
	report.coberturaRates = ratesOf(total)
	report.LinesCovered = total.Covered
	report.LinesValid = total.Statements
	data, err := xml.MarshalIndent(report, "", " ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, data)
	return err
}

func coberturaPackageOf(pkg coveredPackage) (written coberturaPackage, total result.Share) {
	written.Name = pkg.importPath
	for _, file := range pkg.files {
		class := coberturaClass{Name: path.Base(file.Path), Filename: file.Path}
		class.Lines.All = linesOf(file.Blocks)
		lines := result.Share{Statements: int64(len(class.Lines.All))}
		for _, line := range class.Lines.All {
			lines.Covered += int64(line.Hits)
		}
		class.coberturaRates = ratesOf(lines)
		written.Classes = append(written.Classes, class)
		total.Add(lines)
	}
	written.coberturaRates = ratesOf(total)
	return written, total
}

// longestBlock bounds what a damaged result can make of one block.
const longestBlock = 100_000

// linesOf counts a line as hit if any of its blocks ran, as with an if whose body starts on its line.
func linesOf(blocks []result.Block) (lines []coberturaLine) {
	hits := map[uint32]int{}
	for _, b := range blocks {
		if b.Statements == 0 || b.EndLine < b.StartLine {
			continue
		}
		for offset := range min(b.EndLine-b.StartLine, longestBlock) + 1 {
			hits[b.StartLine+offset] |= int(min(b.Tiers, 1))
		}
	}
	for _, number := range slices.Sorted(maps.Keys(hits)) {
		lines = append(lines, coberturaLine{number, hits[number]})
	}
	return lines
}

func ratesOf(lines result.Share) coberturaRates {
	return coberturaRates{LineRate: fmt.Sprintf("%.4f", lines.Percent()/100)}
}
