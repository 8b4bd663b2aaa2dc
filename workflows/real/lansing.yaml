# Six groups of trees in Lansing Woods, Michigan (Gerrard 1969). The plot's side
# is 924 feet, and coordinates are in units of that side.
version: 1
seed: 1
crs: local
stages:
  trees:
    kind: ingest
    as: events
    file: ${UNDERSTORY_DATA}/lansing/trees.csv
    units: sides
  pattern:
    kind: pattern
    events: trees
    window: [0, 0, 1, 1]
    by: species
  summary: {kind: summary, of: [pattern]}
