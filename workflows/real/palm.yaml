# Oenocarpus bataua at Bilsa, Ecuador: 184 adults and 194 seedlings, from the
# example files of Luke Browne (Karubian group). The seedlings are a sample from
# 17 small plots, not a census, so the likelihood is conditional on their positions.
version: 1
seed: 1
crs: local
stages:
  adults:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/oenocarpus/obataua_spagedi.txt
    recode: {Ob10: {147: 148}}    # the two files name this allele differently
  seedlings:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/oenocarpus/Leaf genotypes BILSA GENALEX 2017_03_11.txt

  ml: &model
    kind: regeneration
    adults: adults
    juveniles: seedlings
    adult_window: [643300, 38100, 644600, 39400]
    likelihood: conditional
    selfing: none
    genotyping_error: 0.02
    method: ml

  regeneration:
    <<: *model
    method: bayes

  clusters: {kind: cluster, individuals: adults, max_k: 4}
  summary: {kind: summary, of: [regeneration, ml, clusters]}
