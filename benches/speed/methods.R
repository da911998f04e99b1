# The methods that run in R, with the arguments and the output of methods.py.
arguments <- commandArgs(trailingOnly = TRUE)
method <- arguments[1]
folder <- arguments[2]
n <- as.integer(arguments[3])
p <- as.integer(arguments[4])
alpha <- as.numeric(arguments[5])
suppressMessages(library(if (method == "glasso") "glasso" else "qgraph", character.only = TRUE))

X <- matrix(readBin(file.path(folder, "samples"), "double", n * p), n, p, byrow = TRUE)
S <- cor(X)
# qgraph returns partial correlations.
took <- system.time(
  estimate <- switch(method,
    glasso = glasso(S, alpha, penalize.diagonal = FALSE)$wi,
    EBICglasso = diag(p) - EBICglasso(S, n, gamma = 0.5, verbose = FALSE),
    ggmModSelect = diag(p) - ggmModSelect(S, n, gamma = 0.5, verbose = FALSE)$graph
  )
)

at <- which(estimate != 0, arr.ind = TRUE)
scale <- apply(X, 2, sd) * sqrt((n - 1) / n)
writeBin(c(at - 1, estimate[at] / scale[at[, 1]] / scale[at[, 2]]), file.path(folder, "estimate"))
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else character()
peak <- as.numeric(gsub("\\D", "", grep("^VmHWM", status, value = TRUE))) / 1024
cat(sprintf(
  '\n{"seconds": %f, "cpu_seconds": %f, "mebibytes": %s}\n',
  took[["elapsed"]], took[["user.self"]] + took[["sys.self"]], if (length(peak)) peak else "null"
))
