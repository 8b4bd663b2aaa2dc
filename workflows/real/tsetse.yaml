# Tsetse flies of Uganda (N. Saarman): 2,736 flies at 86 sites, 11 microsatellites.
# The column Cluster holds the author's own groups, of which north and south are the major two.
version: 1
seed: 1
crs: EPSG:32636
stages:
  flies:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/tsetse/Gff_11loci_allsites_indinfo.txt
    columns: {id: SampleID, x: SiteLong, y: SiteLat}
    units: degrees
    convert_to: km
    loci: [A03b..Pgp28]
    missing: 0
  clusters: {kind: cluster, individuals: flies, k: 2, group: Cluster}
  non_spatial: {kind: cluster, individuals: flies, model: structure, k: 2, group: Cluster}
  summary: {kind: summary, of: [clusters, non_spatial]}
