# The five kinds of rock under the Swiss Jura sites (Atteia, Dubois and Webster 1994),
# as one nominal variable. This takes a few minutes.
version: 1
seed: 1
crs: local
stages:
  sites:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/jura/prediction.csv
    columns: {x: Xloc, y: Yloc}
    units: km
  held:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/jura/validation.csv
    columns: {x: Xloc, y: Yloc}
    units: km
  nodes:
    kind: ingest
    as: sites
    file: ${UNDERSTORY_DATA}/jura/grid.csv
    columns: {x: Xloc, y: Yloc}
    units: km
  rock:
    kind: environment
    sites: sites
    variables: {Rock: nominal}
    points: nodes
    validation: held
  summary: {kind: summary, of: [rock]}
