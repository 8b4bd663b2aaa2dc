# Why is the pollen distance of palm.yaml so long? Rival models of the same seedlings,
# ranked in results/everything/comparison.parquet by how well they predict them.
version: 1
seed: 1
crs: local
stages:
  adults:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/oenocarpus/obataua_spagedi.txt
    recode: {Ob10: {147: 148}}
  seedlings:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/oenocarpus/Leaf genotypes BILSA GENALEX 2017_03_11.txt

  plain: &plain
    kind: regeneration
    adults: adults
    juveniles: seedlings
    adult_window: [643300, 38100, 644600, 39400]
    likelihood: conditional
    selfing: none
    genotyping_error: 0.02
    chains: 2
    warmup: 80
    draws: 250

  null_alleles:    {<<: *plain, null_alleles: estimate, genotyping_error: estimate}
  dropout:         {<<: *plain, juvenile_dropout: estimate, genotyping_error: estimate}
  missing_parents: {<<: *plain, unsampled: estimate}
  fat_tails:       {<<: *plain, seed_kernel: exponential_power, pollen_kernel: exponential_power}
  unequal_parents: {<<: *plain, individual_effects: both}

  all_but_missing_parents: &rich
    <<: *plain
    null_alleles: estimate
    genotyping_error: estimate
    seed_kernel: exponential_power
    pollen_kernel: exponential_power
    individual_effects: both

  seed_2dt: {<<: *plain, individual_effects: both, seed_kernel: 2dt}

  # Birds and rodents leave seeds in heaps, so the seedlings of one plot may share a mother by more than her distance explains.
  sibling_clumps: &clumped {<<: *rich, patch: PLOT, draws: 1000}

  # The seedlings are more often homozygous than the adults, and a seventh of their calls failed: both are signs of poor DNA.
  clumps_and_dropout: &dropped {<<: *clumped, juvenile_dropout: estimate}

  everything:
    <<: *dropped
    unsampled: estimate
    compare: [plain, null_alleles, dropout, missing_parents, fat_tails, unequal_parents, seed_2dt, all_but_missing_parents, sibling_clumps, clumps_and_dropout]

  # The 122 mothers that the seeds' own tissue names. This model sees other data, so it is not ranked.
  mothered:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/oenocarpus/Leaf genotypes BILSA GENALEX 2017_03_11.txt
    join: {file: "${UNDERSTORY_DATA}/oenocarpus/derived_mothers.csv", columns: {id: seedling}, keep: {mismatches: 0}, unmatched: keep}
  known_mothers: {<<: *rich, juveniles: mothered, mother: mother, collected: after_dispersal}
