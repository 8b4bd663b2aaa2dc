# Pacific spiny dogfish in 1,458 tows of the West Coast Vancouver Island trawl survey,
# 2004-2022 (Fisheries and Oceans Canada), as distributed with sdmTMB.
version: 1
seed: 1
crs: EPSG:32609
stages:
  tows:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/dogfish/tows.csv
    columns: {x: X, y: Y}
    units: {x: km, y: km, catch_weight: kg, area_swept: km2, depth: m}
  cells:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/dogfish/grid.csv
    columns: {x: X, y: Y}
    units: {x: km, y: km, depth: m}
  # Depth alone, by maximum likelihood. The law of leaks expects too many empty tows, and warns of it.
  leaks:
    kind: biomass
    sites: tows
    response: catch_weight
    effort: area_swept
    covariates: [{column: depth, transform: log, centre: 150, degree: 2}]
    points: cells
    method: ml
  tweedie:
    kind: biomass
    sites: tows
    response: catch_weight
    effort: area_swept
    covariates: [{column: depth, transform: log, centre: 150, degree: 2}]
    points: cells
    model: tweedie
    method: ml
    compare: [leaks]
  # Depth and year: two laws without a field, and one with it, scored on the same held-out tows.
  yearly:
    kind: biomass
    sites: tows
    response: catch_weight
    effort: area_swept
    covariates: [{column: depth, transform: log, centre: 150, degree: 2}]
    year: year
    points: cells
    model: tweedie
    method: ml
    folds: 4
  lognormal:
    kind: biomass
    sites: tows
    response: catch_weight
    effort: area_swept
    covariates: [{column: depth, transform: log, centre: 150, degree: 2}]
    year: year
    points: cells
    model: delta-lognormal
    method: ml
    folds: 4
  field:
    kind: biomass
    sites: tows
    response: catch_weight
    effort: area_swept
    covariates: [{column: depth, transform: log, centre: 150, degree: 2}]
    year: year
    points: cells
    model: tweedie
    draws: 1500
    folds: 4
    compare: [yearly, lognormal]
  summary: {kind: summary, of: [leaks, tweedie, field]}
