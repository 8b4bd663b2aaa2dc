# Beilschmiedia pendula on Barro Colorado Island (Hubbell, Foster and Condit): 3,604 trees,
# with elevation and its gradient known everywhere. There are no parents, so the model is
# an inhomogeneous Poisson process.
version: 1
seed: 1
crs: local
stages:
  trees: {kind: ingest, as: individuals, file: "${UNDERSTORY_DATA}/bei/trees.csv"}
  elev:  {kind: ingest, as: raster, file: "${UNDERSTORY_DATA}/bei/elev.asc"}
  grad:  {kind: ingest, as: raster, file: "${UNDERSTORY_DATA}/bei/grad.asc"}

  # The textbook fit. The trees are clumped, so it warns that its intervals are too narrow.
  regeneration: &model
    kind: regeneration
    juveniles: trees
    juvenile_window: [0, 0, 1000, 500]
    rasters: {elev: elev, grad: grad}
    survival: [elev, grad]
    method: ml

  clumped:
    <<: *model
    method: bayes
    residual_field: true

  summary: {kind: summary, of: [regeneration, clumped]}
