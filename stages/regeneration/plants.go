package regeneration

import (
	"math"

	"understory/formats/table"
	model "understory/models/regeneration"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

func (f fitted) adultID(adult int) string {
	if adult < 0 {
		return ""
	}
	return f.stand.adultIDs[adult]
}

func (f fitted) family(rows []model.Parentage) (juvenile, mother, probability *table.Column) {
	return tabulate.Texts("juvenile", rows, func(p model.Parentage) string { return f.stand.juvenileIDs[p.Juvenile] }),
		tabulate.Texts("mother", rows, func(p model.Parentage) string { return f.adultID(p.Mother) }),
		tabulate.Floats("probability", rows, func(p model.Parentage) float64 { return p.Probability })
}

func (f fitted) parentage() *table.Table {
	juvenile, mother, probability := f.family(f.Parentage)
	father := tabulate.Texts("father", f.Parentage, func(p model.Parentage) string { return f.adultID(p.Father) })
	return table.New(juvenile, mother, father, probability, tabulate.Texts("origin", f.Parentage, origin))
}

// origin tells apart the reasons for which a parent may be left empty.
func origin(p model.Parentage) string {
	switch {
	case p.Mother == model.Unmapped:
		return "unmapped mother"
	case p.Father == model.Unmapped:
		return "unmapped father"
	case p.Father == model.Untold:
		return "any father"
	case p.Father == p.Mother:
		return "selfed"
	}
	return "crossed"
}

func (f fitted) mothers() *table.Table { return table.New(f.family(f.Mothers)) }

// juveniles gives each juvenile's position and likeliest mother.
func (f fitted) juveniles() *table.Table {
	t := table.New(table.Texts("id", f.stand.juvenileIDs)).Add(stage.PointTable(f.stand.Juveniles.Positions, f.stand.LengthUnit).Columns...)
	if f.Adults == nil {
		return t
	}
	var best []model.Parentage
	for _, row := range f.Mothers {
		if row.Juvenile == len(best) {
			best = append(best, row)
		}
	}
	_, mother, probability := f.family(best)
	return t.Add(mother, probability, tabulate.Floats("distance", best, func(p model.Parentage) float64 {
		if p.Mother < 0 {
			return math.NaN()
		}
		return f.stand.Juveniles.Positions[p.Juvenile].Distance(f.stand.Adults.Positions[p.Mother])
	}).In(f.stand.LengthUnit))
}

func (f fitted) adults() *table.Table {
	type a = model.Adult
	return table.New(table.Texts("id", f.stand.adultIDs)).Add(stage.PointTable(f.stand.Adults.Positions, f.stand.LengthUnit).Columns...).Add(
		tabulate.Floats("mothered", f.Adults, func(a a) float64 { return a.Borne }),
		tabulate.Floats("fathered", f.Adults, func(a a) float64 { return a.Sired }),
		tabulate.Floats("seed_share", f.Adults, func(a a) float64 { return a.SeedShare }),
		tabulate.Floats("pollen_share", f.Adults, func(a a) float64 { return a.PollenShare }),
	).Set(selfingAttribute, string(f.Selfing))
}

// selfingAttribute holds the rule for selfing that was used, for the report.
const selfingAttribute = "selfing"
