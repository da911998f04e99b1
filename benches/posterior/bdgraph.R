# Writes samples from BDgraph's generator, their graph, and one sampler's probabilities and seconds.
# Usage: Rscript bdgraph.R FOLDER GRAPH P N SAMPLER ITERATIONS
arguments <- commandArgs(TRUE)
save <- function(x, name) {
  write.table(unclass(x), file.path(arguments[1], name), row.names = FALSE, col.names = FALSE)
}
set.seed(1)
made <- BDgraph::bdgraph.sim(p = as.integer(arguments[3]), n = as.integer(arguments[4]), graph = arguments[2])
save(made$data, "samples")
save(made$G, "truth")
sampler <- if (arguments[5] == "mpl") BDgraph::bdgraph.mpl else BDgraph::bdgraph
seconds <- system.time(fit <- sampler(made$data, iter = as.integer(arguments[6]), cores = 1, verbose = FALSE))
save(seconds[["user.self"]], paste0(arguments[5], "_seconds"))
save(BDgraph::plinks(fit, round = 10), arguments[5])
