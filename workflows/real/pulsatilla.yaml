# Pulsatilla vulgaris in the Franconian Jura (DiLeo, Holderegger and Wagner): 221 plants in
# seven small populations, and 315 seeds collected on 41 of them. With the mothers known,
# the seeds tell of pollen alone.
version: 1
seed: 1
crs: EPSG:31468
stages:
  plants:
    kind: ingest
    as: individuals
    file: &genotypes ${UNDERSTORY_DATA}/pulsatilla/pulsatilla_genotypes.csv
    keep: {OffID: 0}
  seeds:
    kind: ingest
    as: individuals
    file: *genotypes
    drop: {OffID: 0}
    columns: {id: ID+OffID, mother: ID}    # a seed's row repeats its mother's id

  regeneration:
    kind: regeneration
    adults: plants
    juveniles: seeds
    mother: mother
    likelihood: conditional
    # The source gives no outlines, so each population is the box around its plants.
    adult_window:
      - [4426910, 5427145, 4426946, 5427197]
      - [4422652, 5425342, 4422671, 5425374]
      - [4422702, 5425132, 4422718, 5425145]
      - [4423086, 5426969, 4423102, 5427050]
      - [4426030, 5423333, 4426040, 5423351]
      - [4431306, 5429336, 4431330, 5429381]
      - [4429195, 5434926, 4429218, 5434957]
    outside_density: 0     # no plants grow right beside them
    unsampled: estimate    # stands for every father that was not typed, near or far
    pollen_kernel: exponential_power
    selfing: free
    genotyping_error: estimate
    null_alleles: estimate

  summary: {kind: summary, of: [regeneration]}
