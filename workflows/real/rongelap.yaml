# Gamma-ray counts on Rongelap Island (Diggle, Tawn and Moyeed 1998), mapped in
# counts per second and scored by holding out squares of 250 m.
version: 1
seed: 1
crs: local
stages:
  sites:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/rongelap/counts.csv
  radiation:
    kind: environment
    sites: sites
    variables:
      count: {family: poisson, exposure: time}
    grid:
      window: ${UNDERSTORY_DATA}/rongelap/coastline.csv
      cell: 40
    folds: {count: 5, block: 250}
  summary: {kind: summary, of: [radiation]}
