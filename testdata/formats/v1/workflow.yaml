version: 1
seed: 1
crs: local
stages:
  sites:     {kind: ingest, as: sites, file: sites.csv}
  adults:    {kind: ingest, as: individuals, file: adults.csv}
  juveniles: {kind: ingest, as: individuals, file: juveniles.csv}
  environment:
    kind: environment
    sites: sites
    variables: {slope: gaussian, drainage: {family: ordinal, levels: [good, fair, poor]}}
    grid: {window: [0, 0, 160, 160], cell: 20}
    chains: 2
    warmup: 20
    draws: 20
    thin: 1
  imputations: {kind: propagate, environment: environment, count: 2}
  regeneration:
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 160, 160]
    juvenile_window: [20, 20, 140, 140]
    fecundity: [dbh]
    environment: imputations
    survival: [slope]
    cell: 20
    warmup: 20
    draws: 20
  clusters: {kind: cluster, individuals: adults, k: 2, chains: 2, warmup: 20, draws: 20, thin: 1}
  summary:  {kind: summary, of: [clusters]}
