# Usage: Rscript spatstat.R trees.csv SHIFTS. Prints the CPU seconds of the envelope alone.
suppressMessages({library(spatstat.geom); library(spatstat.random); library(spatstat.explore)})
arguments <- commandArgs(trailingOnly = TRUE)
trees <- subset(read.csv(arguments[1]), species %in% c("hickory", "maple"))
X <- ppp(trees$x, trees$y, c(0, 1), c(0, 1), marks = factor(trees$species), check = FALSE)
set.seed(1)
time <- system.time(envelope(X, Kcross, i = "hickory", j = "maple", r = seq(0, 0.25, length.out = 513),
  correction = "translate", nsim = as.integer(arguments[2]), verbose = FALSE,
  simulate = expression(rshift(X, which = "maple", edge = "torus"))))
cat("seconds", time[["user.self"]] + time[["sys.self"]], "\n")
