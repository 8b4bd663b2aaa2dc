# Western fence lizards (Bouzid et al. 2022, as pruned for algatr): 53 lizards, 1,000 SNPs.
version: 1
seed: 1
stages:
  lizards:
    kind: ingest
    as: individuals
    file: ${UNDERSTORY_DATA}/sceloporus/liz_test.vcf
    join: [{file: "${UNDERSTORY_DATA}/sceloporus/liz_coords.csv"}]
    units: degrees
    convert_to: km
  clusters: {kind: cluster, individuals: lizards}
  ancestry: {kind: cluster, individuals: lizards, k: 3, admixture: true}
  summary: {kind: summary, of: [clusters, ancestry]}
