# Rscript ebic_lasso.R IN OUT P: IN holds, as doubles, a sample size and a P x P correlation matrix
# for each problem. OUT gets the graphical lasso's precision matrices at the lowest extended BIC.
# This is qgraph's EBICglasso (gamma = 0.5) with 25 penalties over its range, instead of 100.
arguments <- commandArgs(TRUE)
p <- as.integer(arguments[3])
problems <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), 1 + p * p)
grid <- exp(seq(log(0.01), 0, length.out = 25))
upper <- upper.tri(diag(p))
best <- apply(problems, 2, function(problem) {
  n <- problem[1]
  S <- matrix(problem[-1], p)
  path <- glasso::glassopath(S, grid * max(abs(S[upper])), trace = 0, penalize.diagonal = FALSE)
  fits <- matrix(path$wi, p * p)
  log_det <- apply(path$wi, 3, function(X) determinant.matrix(X)$modulus)
  edges <- colSums(fits[upper, ] != 0)
  fits[, which.min(n * (colSums(fits * c(S)) - log_det) + edges * (log(n) + 2 * log(p)))]
})
writeBin(c(best), arguments[2])
