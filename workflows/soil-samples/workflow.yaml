# How many soil samples does a prediction need? One stand is fitted with its first 15, 60 and
# 240 samples. Each fit predicts the juveniles of a corner that was not censused.
#
#   understory simulate regeneration stand --set sites=240 --set border=70
#   STAND=$PWD/stand understory run workflows/soil-samples/workflow.yaml
#
# The report opens with the three predictions; results/*/predictions.parquet hold their sd.
version: 1
seed: 1
crs: local
stages:
  adults:    {kind: ingest, as: individuals, file: "${STAND}/adults.csv"}
  juveniles: {kind: ingest, as: individuals, file: "${STAND}/juveniles.csv"}

  sites_240: &sites {kind: ingest, as: sites, file: "${STAND}/sites.csv"}
  sites_60:  {<<: *sites, keep: {id: "<= 60"}}
  sites_15:  {<<: *sites, keep: {id: "<= 15"}}

  soil_240: &soil {kind: environment, sites: sites_240, variables: {slope: gaussian}, grid: {window: [0, 0, 340, 340], cell: 10}}
  soil_60:  {<<: *soil, sites: sites_60}
  soil_15:  {<<: *soil, sites: sites_15}

  maps_240: &maps {kind: propagate, environment: soil_240, count: 10}
  maps_60:  {<<: *maps, environment: soil_60}
  maps_15:  {<<: *maps, environment: soil_15}

  with_240: &fit
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 340, 340]
    juvenile_window: [70, 70, 270, 270]
    fecundity: [dbh]
    environment: maps_240
    predict:
      corner: [0, 0, 70, 140]
  with_60: {<<: *fit, environment: maps_60}
  with_15: {<<: *fit, environment: maps_15, draws: 1200}    # so few samples leave the effect vague, and slow to explore

  summary: {kind: summary, title: Soil samples and the error of a prediction, of: [with_15, with_60, with_240]}
