# Bramble canes of ages 0, 1 and 2 in a 9 m plot, mapped by Hutchings (1979).
# Coordinates are in units of the plot's side.
version: 1
seed: 1
crs: local
stages:
  canes:
    kind: ingest
    as: events
    file: ${UNDERSTORY_DATA}/brambles/canes.csv
    units: {x: sides, y: sides, age: years}
  shotnoise:
    kind: shotnoise
    events: canes
    window: [0, 0, 1, 1]
    age: age
    # The oldest canes are far fewer than any steady arrival of parents would leave.
    survey_effects: true
  summary: {kind: summary, of: [shotnoise]}
