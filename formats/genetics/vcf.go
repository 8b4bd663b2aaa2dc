package genetics

import (
	"fmt"
	"strconv"
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
)

// Columns of a VCF record.
const (
	vcfChrom, vcfPos, vcfID, vcfRef, vcfAlt = 0, 1, 2, 3, 4
	vcfFilter, vcfFormat, vcfFirstSample    = 6, 8, 9
)

func isVCF(source *sheet.Source) bool {
	start := strings.TrimLeft(source.Text, "\n \"")
	return strings.HasPrefix(start, "##fileformat=VCF") || strings.HasPrefix(start, "#CHROM")
}

// readVCF reads the GT field of each record that did not fail a filter. Alleles
// are named by their bases, so files with different references agree.
func readVCF(source *sheet.Source, _ Options) (*Sample, error) {
	var s *Sample
	var cells []string
	names, filtered := map[string]int{}, 0
	for number, line := range lines(source.Text) {
		if strings.HasPrefix(line, "##") {
			continue
		}
		cells = cells[:0]
		for cell := range strings.SplitSeq(line, "\t") {
			cells = append(cells, cell)
		}
		switch {
		case s == nil && (cells[0] != "#CHROM" || len(cells) <= vcfFirstSample):
			return nil, fault.New("the line #CHROM, with the individuals' names after FORMAT, should be here").At(atLine(number)).Fix("export the file again, with genotypes and with tabs")
		case s == nil:
			s = &Sample{Frame: source.NewFrame(sheet.Row{Line: number, Cells: []string{"id"}})}
			for _, name := range cells[vcfFirstSample:] {
				s.Append(sheet.Row{Line: number, Cells: []string{strings.TrimSpace(name)}})
			}
			s.ID = s.Columns[0]
		case len(cells) != vcfFirstSample+s.Rows():
			return nil, fault.New("the record has %d cells, but the header has %d", len(cells), vcfFirstSample+s.Rows()).At(atLine(number)).Fix("export the file again; it may have been cut short")
		case cells[vcfFilter] != "." && cells[vcfFilter] != "PASS":
			filtered++
		default:
			column, err := readRecord(cells, number)
			if err != nil {
				return nil, err
			}
			if names[column.Name]++; names[column.Name] > 1 {
				column.Name += "#" + strconv.Itoa(names[column.Name])
			}
			s.Columns = append(s.Columns, column)
			s.Markers = append(s.Markers, Marker{Name: column.Name, Columns: []*sheet.Column{column}, style: separated})
		}
	}
	if s == nil {
		return nil, fault.New("there is no line #CHROM").Fix("export the file again, or correct `format`")
	}
	if filtered > 0 {
		source.Notes.Warn("%d records were left out because their FILTER is not PASS", filtered)
	}
	return s, nil
}

func readRecord(cells []string, line int) (*sheet.Column, error) {
	column := &sheet.Column{Name: cells[vcfID]}
	if column.Name == "." || column.Name == "" {
		column.Name = cells[vcfChrom] + ":" + cells[vcfPos]
	}
	if format := cells[vcfFormat]; format != "GT" && !strings.HasPrefix(format, "GT:") {
		return nil, fault.New("the record has no genotypes (GT)").At(fault.Place{Line: line, Column: vcfFormat + 1}).Fix("call genotypes first, as with bcftools call")
	}
	alleles := append([]string{cells[vcfRef]}, strings.Split(cells[vcfAlt], ",")...)
	spelled := map[string]string{}
	for k, cell := range cells[vcfFirstSample:] {
		indices, _, _ := strings.Cut(cell, ":")
		call, known := spelled[indices]
		if !known {
			var mistake *fault.Error
			if call, mistake = spellCall(indices, alleles); mistake != nil {
				return nil, mistake.At(fault.Place{Line: line, Column: vcfFirstSample + k + 1})
			}
			spelled[indices] = call
		}
		column.Append(call)
	}
	return column, nil
}

// spellCall turns "0|1" into "A/T". A long allele is named by its start, length and index.
func spellCall(indices string, alleles []string) (string, *fault.Error) {
	const longest = 24
	copies := strings.FieldsFunc(indices, func(c rune) bool { return c == '/' || c == '|' })
	if len(copies) > 2 {
		return "", refusePolyploid("the call "+sheet.Quote(indices), len(copies)).Fix("keep only diploid individuals in the file")
	}
	for k, index := range copies {
		at, err := strconv.Atoi(index)
		switch {
		case index == ".":
		case err != nil || at < 0 || at >= len(alleles) || alleles[at] == ".":
			return "", fault.New("the call %s names an allele that REF and ALT do not list", sheet.Quote(indices)).Fix("export the file again")
		case len(alleles[at]) > longest || strings.ContainsAny(alleles[at], separators):
			copies[k] = fmt.Sprintf("%.4s(%d)#%d", strings.TrimLeft(alleles[at], "<"), len(alleles[at]), at)
		default:
			copies[k] = strings.ToUpper(alleles[at])
		}
	}
	return strings.Join(copies, "/"), nil
}
