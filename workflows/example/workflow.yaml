# Each stage has a name of your choice, a kind, and settings. A setting that names
# another stage reads its results. Files are found relative to this one.
version: 1
seed: 1       # the same data, settings and seed give the same results
crs: local    # metres on the plot's own grid; or a code, such as EPSG:32622

stages:
  sites:     {kind: ingest, as: sites, file: sites.csv, units: {slope: degrees}}
  holdout:   {kind: ingest, as: sites, file: holdout.csv, units: {slope: degrees}}
  adults:    {kind: ingest, as: individuals, file: adults.csv, units: {dbh: cm}}
  juveniles: {kind: ingest, as: individuals, file: juveniles.csv}

  # Map the soil between its samples.
  environment:
    kind: environment
    sites: sites
    variables:
      slope: gaussian
      drainage: {family: ordinal, levels: [good, fair, poor]}
    grid: {window: [0, 0, 340, 340], cell: 10}    # xmin, ymin, xmax, ymax
    validation: holdout                           # samples that test the map

  # Draw several plausible maps, so that their uncertainty reaches the next stage.
  # Ten keep this example quick; the default is 20.
  imputations: {kind: propagate, environment: environment, count: 10}

  # Estimate dispersal, fecundity, survival and parentage together.
  regeneration:
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 340, 340]        # where every adult was mapped
    juvenile_window: [20, 20, 320, 320]   # where every juvenile was mapped
    seed_kernel: exponential
    pollen_kernel: exponential
    fecundity: [dbh]
    environment: imputations
    survival: [slope]
    genotyping_error: 0.01
    draws: 400                            # from each imputation

  # Look for gene pools among the adults.
  clusters: {kind: cluster, individuals: adults, max_k: 4}

  # Write results/summary/report.html.
  summary:
    kind: summary
    title: Regeneration in a simulated tropical stand
    of: [regeneration, environment, clusters]
