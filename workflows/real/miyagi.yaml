# Aftershocks of the magnitude 6.2 northern Miyagi earthquake of 26 July 2003,
# compiled by Y. Ogata. Time is in days after the main shock.
version: 1
seed: 1
crs: EPSG:32654
stages:
  quakes:
    kind: ingest
    as: events
    file: ${UNDERSTORY_DATA}/miyagi2003/catalogue.csv
    columns: {id: "no"}
    units: {time: days}
    convert_to: km
  # The usual fit. The first quarter of an hour is incomplete, so its events act only as parents.
  etas:
    kind: etas
    events: quakes
    trigger: omori
    min_magnitude: 2.5
    reference_magnitude: 6.2
    period: [0.01, 18.68]
  # All four laws, the posterior of the best, and the week ahead.
  forecast:
    kind: etas
    events: quakes
    min_magnitude: 2.5
    period: [0.01, 18.68]
    method: bayes
    forecast: 7
  space:
    kind: etas
    events: quakes
    trigger: omori
    min_magnitude: 2.5
    period: [0.01, 18.68]
    window: [503, 4240, 527, 4266]
    outside: drop
    forecast: 7
  summary: {kind: summary, of: [etas, forecast, space]}
