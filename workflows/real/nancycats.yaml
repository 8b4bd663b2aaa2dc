# Stray cats of Nancy (D. Pontier, from adegenet): 237 cats in 17 colonies, 9 microsatellites.
# The source gives no unit for the colonies' coordinates; the clustering does not depend on it.
version: 1
seed: 1
crs: local
stages:
  cats: {kind: ingest, as: individuals, file: "${UNDERSTORY_DATA}/nancycats/nancycats.csv"}
  clusters: {kind: cluster, individuals: cats, group: colony}
  summary: {kind: summary, of: [clusters]}
