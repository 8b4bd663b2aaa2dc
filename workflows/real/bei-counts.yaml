# Beilschmiedia pendula on Barro Colorado Island (Hubbell, Foster and Condit), counted in 50 m cells.
version: 1
seed: 1
crs: local
stages:
  trees: {kind: ingest, as: events, file: "${UNDERSTORY_DATA}/bei/trees.csv"}
  shotnoise:
    kind: shotnoise
    events: trees
    window: [0, 0, 1000, 500]
    cell: 50
  summary: {kind: summary, of: [shotnoise]}
