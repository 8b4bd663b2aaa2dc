package ingest_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"understory/formats/table"
	"understory/internal/genotype"
	"understory/internal/testkit"
)

// original reads a published file. In keys, "@" stands for the folder of all data sets.
func original(t *testing.T, file, keys string) *table.Table {
	t.Helper()
	return data(t, project(t, originalKeys(t, file, keys), nil))
}

func originalKeys(t *testing.T, file, keys string) string {
	return strings.ReplaceAll("as: individuals, file: '@/"+file+"', "+keys, "@", testkit.Data(t))
}

func lociOf(t *testing.T, tab *table.Table) (m genotype.Matrix) {
	t.Helper()
	for _, c := range tab.Columns {
		if c.Role == table.Locus {
			if err := m.AddLocus(c.Name, c.Levels, c.Codes); err != nil {
				t.Fatal(err)
			}
		}
	}
	return m
}

func tally(c *table.Column) map[string]int {
	counts := map[string]int{}
	for row := range c.Len() {
		counts[c.Text(row)]++
	}
	return counts
}

const (
	flies      = "tsetse/Gff_11loci_allsites_"
	palms      = "oenocarpus/obataua_spagedi.txt"
	seedlings  = "oenocarpus/Leaf genotypes BILSA GENALEX 2017_03_11.txt"
	pulsatilla = "pulsatilla/pulsatilla_genotypes.csv"
)

func TestOriginalsHaveTheirPublishedCounts(t *testing.T) {
	for _, c := range []struct {
		file, keys string
		rows, loci int
		group      string
		groups     int
	}{
		{"formats/Qagr_adult_genotypes.txt", "", 262, 10, "Site", 1},
		{"formats/Qagr_pericarp_genotypes.txt", "", 568, 10, "Granary", 17},
		{"formats/DataSSR-fine_scale_spatial_structure.txt", "", 629, 6, "SubPop", 10},
		{"formats/DataSSR-with_spatial_distance_matrix.txt", "", 228, 6, "pop", 6},
		{"nancycats/nancycats.csv", "", 237, 9, "colony", 17},
		{flies + "indinfo.txt", "", 2736, 11, "SiteCode", 86},
		{palms, "", 184, 10, "Pop", 1},
		{seedlings, "", 194, 9, "PLOT", 17},
		{"oenocarpus/Seed genotypes BILSA GENALEX 2017_02_17.txt", "", 194, 9, "PLOT", 17},
		{"sceloporus/liz_test.vcf", "units: degrees, join: {file: '@/sceloporus/liz_coords.csv', unmatched: refuse}", 53, 1000, "id", 53},
		{pulsatilla, "keep: {OffID: 0}, join: {file: '@/pulsatilla/pulsatilla_population.csv', by: Population}", 221, 7, "forest.50", 7},
		{pulsatilla, "drop: {OffID: 0}, columns: {id: ID+OffID, mother: ID}", 315, 7, "mother", 41},
	} {
		got := original(t, c.file, c.keys)
		if loci, groups := len(lociOf(t, got).Loci), len(tally(got.Column(c.group))); got.Rows() != c.rows || loci != c.loci || groups != c.groups {
			t.Errorf("%s: %d rows, %d loci, %d of %s", c.file, got.Rows(), loci, groups, c.group)
		}
	}
	got := original(t, flies+"indinfo.txt", "")
	if !maps.Equal(tally(got.Column("Cluster")), map[string]int{"north": 972, "south": 1162, "west": 375, "nogroup": 227}) || tally(got.Column("GpCAG133"))[""] != 547 {
		t.Error(tally(got.Column("Cluster")), tally(got.Column("GpCAG133"))[""])
	}
}

func TestUnsupportedOriginalsAreRefusedByName(t *testing.T) {
	const centaurea = "formats/DataAllozymes-diploids_and_tetraploids.txt"
	wantMistake(t, project(t, originalKeys(t, "formats/rootrot.csv", ""), nil).Try(), "dominant markers")
	wantMistake(t, project(t, originalKeys(t, centaurea, ""), nil).Try(), "tetraploid", ":91:")
}

// anonymous spells each individual's calls with alleles numbered by rank, and sorts the individuals.
func anonymous(m genotype.Matrix, loci []int) []string {
	rows := make([]string, m.Individuals)
	for i := range rows {
		for _, k := range loci {
			rows[i] += fmt.Sprint(m.Loci[k].Calls[i])
		}
	}
	slices.Sort(rows)
	return rows
}

func TestCatsAreTheSameInFiveFormats(t *testing.T) {
	byName := []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
	want := anonymous(lociOf(t, original(t, "nancycats/nancycats.csv", "")), byName)
	for extension, loci := range map[string][]int{"gen": byName, "dat": byName, "gtx": byName, "str": {0, 1, 8, 2, 3, 4, 5, 6, 7}} {
		if got := anonymous(lociOf(t, original(t, "nancycats/nancycats."+extension, "")), loci); !slices.Equal(got, want) {
			t.Errorf("%s differs", extension)
		}
	}
}

func TestOneDataSetIsTheSameInEveryFile(t *testing.T) {
	for _, c := range [][4]string{
		{"formats/Qagr_adult_genotypes.txt", "", "formats/Qagr_genotypes.xlsx", "sheet: Qagr_adult_genotypes"},
		{"formats/Qagr_pericarp_genotypes.txt", "", "formats/Qagr_genotypes.xlsx", ""},
		{flies + "genepop.gen", "ignore: population", flies + "indinfo.txt", ""},
		// In the published STRUCTURE file, A03b is 128/128 for most flies.
		{flies + "STRUCTURE.txt", "ignore: [population, A03b]", flies + "indinfo.txt", ""},
		{"oenocarpus/derived_adults.csv", "missing: 0", palms, "recode: {Ob10: {147: 148}}"},
		{"oenocarpus/derived_seedlings.csv", "missing: 0, ignore: plot", seedlings, ""},
	} {
		part, whole := original(t, c[0], c[1]), original(t, c[2], c[3])
		for _, column := range part.Columns {
			if twin := whole.Column(column.Name); twin == nil || twin.Hash() != column.Hash() {
				t.Errorf("%s differs between %s and %s", column.Name, c[0], c[2])
			}
		}
	}
}
