# The methods that run in R, with the arguments and the output of methods.py.
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
folder <- arguments[2]
n <- as.integer(arguments[3])
p <- as.integer(arguments[4])
alpha <- as.numeric(arguments[5])
package <- if (startsWith(method, "glasso")) sub("_path", "", method) else "qgraph"
suppressMessages(library(package, character.only = TRUE))

X <- matrix(readBin(file.path(folder, "samples"), "double", n * p), n, p, byrow = TRUE)
S <- cor(X)
off_diagonal <- 1 - diag(p)

# Warm starts over the range that huge takes, until the extended BIC has risen three times.
by_ebic <- function() {
  fit <- NULL
  least <- Inf
  rises <- 0
  for (alpha in max(abs(S * off_diagonal)) * 10^seq(0, -1, length.out = 30)) {
    fit <- glassoFast(S, alpha * off_diagonal, start = if (is.null(fit)) "cold" else "warm", w.init = fit$w, wi.init = fit$wi)
    edges <- (sum(fit$wi != 0) - p) / 2
    ebic <- n * (sum(S * fit$wi) - determinant(fit$wi)$modulus) + edges * (log(n) + 2 * log(p))
    if (ebic < least) {
      best <- fit$wi
      least <- ebic
      rises <- 0
    } else if ((sum(best != 0) - p) >= p && (rises <- rises + 1) == 3) break
  }
  best
}

# qgraph returns partial correlations.
run <- function() switch(method,
  glasso = glasso(S, alpha, penalize.diagonal = FALSE)$wi,
  glassoFast = glassoFast(S, alpha * off_diagonal)$wi,
  glassoFast_path = by_ebic(),
  EBICglasso = diag(p) - EBICglasso(S, n, gamma = 0.5, verbose = FALSE),
  ggmModSelect = diag(p) - ggmModSelect(S, n, gamma = 0.5, verbose = FALSE)$graph
)
runs <- 0
start <- proc.time()
while (runs == 0 || (proc.time() - start)[["elapsed"]] < 1) {
  estimate <- run()
  runs <- runs + 1
}
took <- (proc.time() - start) / runs

at <- which(estimate != 0, arr.ind = TRUE)
scale <- apply(X, 2, sd) * sqrt((n - 1) / n)
writeBin(c(at - 1, estimate[at] / scale[at[, 1]] / scale[at[, 2]]), file.path(folder, "estimate"))
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else character()
peak <- as.numeric(gsub("\\D", "", grep("^VmHWM", status, value = TRUE))) / 1024
cat(sprintf(
  '\n{"seconds": %f, "cpu_seconds": %f, "mebibytes": %s}\n',
  took[["elapsed"]], took[["user.self"]] + took[["sys.self"]], if (length(peak)) peak else "null"
))
